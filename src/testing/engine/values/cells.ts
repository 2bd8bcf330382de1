import { decodeBoolean, encodeBoolean } from "../../../types/boolean.js";
import { DATE_SIZE, TIMESTAMP_SIZE } from "../../../types/datetime-bytes.js";
import { CharsetForm, OracleType } from "../../../types/oracle-type.js";
import { unsupported } from "../errors.js";
import type { Cell, LobOrigin, ValueType } from "./cell-types.js";
import { bytesOf, textOf, type Value, written } from "./codec.js";
import { familyOf, isHeld, MAX_TEXT_BYTES, type SqlType, Types } from "./sql-type.js";
import { checkVector } from "./vectors.js";

/** Past this, Oracle takes a text or RAW bind as a LONG. */
export const MAX_SHORT_BIND = 32_767;

export const isLob = ({ type }: ValueType): boolean =>
  type === OracleType.Clob || type === OracleType.Blob;

/** The static type of a bind. A long value decides it too. */
export function bindType(bind: ValueType & { readonly value?: Cell }): SqlType {
  const wanted = bind.type === OracleType.BinaryInteger ? OracleType.Number : bind.type;
  let type: SqlType | undefined = Object.values(Types).find((known) => known.type === wanted);
  if (!type) throw unsupported(`a bind of type ${bind.type} in SQL`);
  const length = bind.value instanceof Uint8Array ? bind.value.length : 0;
  const family = familyOf(type);
  if (family === "text" || family === "raw") {
    if (length > MAX_SHORT_BIND) type = family === "text" ? Types.long : Types.longRaw;
    else if (length > type.byteSize) {
      const byteSize = length > MAX_TEXT_BYTES ? MAX_SHORT_BIND : MAX_TEXT_BYTES;
      type = { ...type, byteSize, charSize: family === "text" ? byteSize : 0 };
    }
  }
  const charsetForm = type.charsetForm && (bind.charsetForm || CharsetForm.Database);
  return { ...type, charsetForm, typeName: bind.typeName };
}

/** A bind as the engine holds it. */
export function fromCell(type: SqlType, cell: Cell): Value {
  if (cell === null) return null;
  if ("directory" in cell) return bytesOf(`${cell.directory}\0${cell.fileName}`);
  if ("content" in cell) return new Uint8Array(cell.content);
  if (cell.length === 0 && !isLob(type)) return null;
  if (type.type === OracleType.Vector) checkVector(cell);
  if (isHeld(type)) return new Uint8Array(cell);
  switch (familyOf(type)) {
    case "text":
    case "rowid":
      return textOf(cell);
    case "boolean":
      return Number(decodeBoolean(cell, 0, cell.length));
    case "datetime": {
      // Equal values must have equal bytes, so a zero fraction is always left out.
      const isPadded = cell.length === TIMESTAMP_SIZE && !cell.subarray(DATE_SIZE).some(Boolean);
      return isPadded || type.type === OracleType.Date ? cell.subarray(0, DATE_SIZE) : cell;
    }
    default:
      return cell;
  }
}

/** A value as the wire server takes it. */
export function toCell(type: SqlType, value: Value, origin?: LobOrigin): Cell {
  if (value === null) return null;
  if (typeof value === "string") return bytesOf(value);
  if (typeof value === "number") return written((out) => encodeBoolean(out, value !== 0));
  if (isLob(type)) return origin ? { content: value, origin } : { content: value };
  if (type.type !== OracleType.Bfile) return value.length > 0 ? value : null;
  const [directory = "", fileName = ""] = textOf(value).split("\0");
  return { directory, fileName };
}
