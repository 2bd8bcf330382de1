import { writeUtf8 } from "../../../bytes/text.js";
import { Writer } from "../../../bytes/writer.js";
import { DriverError } from "../../../errors.js";
import { writeImage, writeNull } from "../../../protocol/bind-values.js";
import { MessageType } from "../../../protocol/codes.js";
import { FieldVersion, type Layout } from "../../../protocol/layout.js";
import { Direction } from "../../../protocol/out-values.js";
import { FIXED_SIZES, type Slot } from "../../../protocol/slot.js";
import { type Encode, encoderFor } from "../../../types/encoders.js";
import { inferType } from "../../../types/infer.js";
import { encodeNumber } from "../../../types/number.js";
import type { MemberError } from "../../../types/object-format.js";
import { CharsetForm, OracleType, type WireType } from "../../../types/oracle-type.js";
import { Timestamp } from "../../../types/timestamp.js";
import type { ValueContext } from "../../../types/value-options.js";
import { isDate, tagOf } from "../../../types/values.js";
import type { CallOptions } from "../../options.js";
import { bindError, type StatementText } from "../../sql/statement-text.js";
import { outSize, wireTypeOf, WireValue } from "./bind-wire.js";
import { TypedBind } from "./typed-bind.js";

/** The field version from which a server has each newer type. PL/SQL has BOOLEAN sooner. */
const FIRST_VERSION: Readonly<Record<number, number | undefined>> = {
  [OracleType.Boolean]: FieldVersion.V23_1,
  [OracleType.Json]: FieldVersion.V20_1,
  [OracleType.Vector]: FieldVersion.V23_4,
};

const USUAL_KINDS: Readonly<Record<number, BindSlot["usual"]>> = {
  [OracleType.Number]: "number",
  [OracleType.Varchar]: "string",
  [OracleType.Date]: "date",
  [OracleType.Timestamp]: "date",
};
const MAX_UTF8_PER_UNIT = 3;

/** A slot whose type and size are still being learnt from the values. */
export class BindSlot implements Slot {
  type: number = OracleType.Varchar;
  charsetForm: number = CharsetForm.Database;
  size = 1;
  maxItems = 0;
  objectType: Slot["objectType"] = undefined;
  /** Undefined while every value has been a bare null. */
  encode: Encode | undefined = undefined;
  /** The size follows the longest value. */
  sized = true;
  /** Declared above the string limit, which in SQL moves its values to the end of the row. */
  long = false;
  /** A value comes back, so the size is the caller's choice. */
  output = false;
  /** The kind of bare value that it last took, if that is one of the most common. */
  usual: "number" | "string" | "date" | undefined = undefined;
}

/** Rows of bind values, encoded, that can all be sent under one declaration of the slots. */
export class BindBatch {
  readonly slots: readonly BindSlot[];
  count = 0;

  private readonly statement: StatementText;
  private readonly layout: Layout;
  private readonly context: ValueContext;
  private readonly datesAsDate: boolean;
  private readonly isPlsql: boolean;
  /** Text of this length is not long, whatever its characters. */
  private readonly maxUsualText: number;
  private readonly rows: Writer;
  /** Where each row ends; for PL/SQL each value, since the short call leaves out pure OUT ones. */
  private readonly valueEnds: number[] = [];
  private hasLong = false;

  /** `scratch` is emptied, and is the batch's until it has been sent. */
  constructor(
    statement: StatementText,
    layout: Layout,
    context: ValueContext,
    options: CallOptions,
    scratch: Writer,
  ) {
    this.statement = statement;
    this.layout = layout;
    this.context = context;
    this.datesAsDate = options.bindDatesAs === "date";
    this.isPlsql = statement.scan.kind === "plsql";
    this.slots = statement.scan.binds.map(() => new BindSlot());
    this.maxUsualText = (layout.maxTextSize ?? layout.maxStringSize) / MAX_UTF8_PER_UNIT;
    this.rows = scratch;
    scratch.length = 0;
  }

  get size(): number {
    return this.rows.length;
  }

  /**
   * Returns false, having added nothing, if the row needs other types than the rows before it. The
   * first row always fits. `row` is for error messages.
   */
  add(values: readonly unknown[], row?: number): boolean {
    const { rows, slots } = this;
    const start = rows.length;
    let at = 0;
    let fits = true;
    if (!this.isPlsql) rows.uint8(MessageType.RowData);
    try {
      for (; fits && at < slots.length; at++) {
        const slot = slots[at]!;
        if (!slot.long && !this.writeUsual(slot, values[at])) fits = this.write(at, values[at]);
        if (this.isPlsql) this.valueEnds.push(rows.length);
      }
      if (this.hasLong) {
        for (at = 0; fits && at < slots.length; at++) {
          if (slots[at]!.long) fits = this.write(at, values[at]);
        }
      }
    } catch (error) {
      throw namePlaceholder(error, this.statement, at, row);
    }
    if (!fits) {
      rows.length = start;
      if (this.isPlsql) this.valueEnds.length = this.count * slots.length;
      return this.count === 0 && this.add(values, row);
    }
    this.count++;
    if (!this.isPlsql) this.valueEnds.push(rows.length);
    return true;
  }

  /** Writes rows `from` up to `to` as row messages. `directions` is given for the short call. */
  writeRows(out: Writer, from: number, to: number, directions?: ArrayLike<number>): void {
    const { slots, valueEnds, rows } = this;
    const isSent = (slot: number): boolean =>
      !this.statement.isReturning(slot) && directions?.[slot] !== Direction.Out;
    const copy = (first: number, end: number): void =>
      out.raw(rows.bytes, first && valueEnds[first - 1], valueEnds[end - 1]);
    if (!slots.some((_, slot) => isSent(slot))) return;
    if (!this.isPlsql) return copy(from, to);
    for (let index = from * slots.length; index < to * slots.length; index++) {
      if (index % slots.length === 0) out.uint8(MessageType.RowData);
      if (isSent(index % slots.length)) copy(index, index + 1);
    }
  }

  /** A short cut through `write`, for a value like the one before. Returns false for any other. */
  private writeUsual(slot: BindSlot, value: unknown): boolean {
    const { rows } = this;
    const { usual } = slot;
    if (usual === undefined) return false;
    const start = rows.beginValue();
    if (value === null) return true;
    if (typeof value === "number" && usual === "number") encodeNumber(rows, value);
    else if (typeof value === "string" && usual === "string" && value.length <= this.maxUsualText) {
      writeUtf8(rows, value);
      slot.size = Math.max(slot.size, rows.length - start);
    } else if (usual === "date" && value instanceof Date && this.bareType(value) === slot.type) {
      slot.encode!(rows, value);
    } else {
      rows.length--;
      return false;
    }
    rows.endValue(start);
    return true;
  }

  private write(at: number, given: unknown): boolean {
    const slot = this.slots[at]!;
    if (typeof given === "object" && given instanceof TypedBind) return this.writeTyped(at, given);
    if (this.statement.isReturning(at)) throw needsOutBind();
    if (given === null) {
      if (slot.maxItems > 0 || slot.output) return false;
      writeNull(this.rows, slot.type);
      return true;
    }
    const type = this.bareType(given);
    const charsetForm = type === OracleType.Varchar ? CharsetForm.Database : CharsetForm.None;
    const declared = slot.encode && slot.type === type && slot.charsetForm === charsetForm;
    if (!declared && !this.declare(slot, { type, charsetForm })) return false;
    if (slot.maxItems > 0 || slot.output) return false;
    slot.usual = USUAL_KINDS[type];
    return this.writeValue(slot, given);
  }

  private writeTyped(at: number, given: TypedBind): boolean {
    const slot = this.slots[at]!;
    const { value, direction } = given;
    const { maxItems = 0 } = given.options;
    const returning = this.statement.isReturning(at);
    if (returning && direction !== "out") throw needsOutBind();
    if (!this.isPlsql && (maxItems > 0 || (direction !== "in" && !returning))) {
      const outAdvice = "Outside PL/SQL, an OUT value must stand after RETURNING ... INTO.";
      throw bindError("direction", maxItems > 0 ? "An array needs PL/SQL." : outAdvice);
    }
    const wire = wireTypeOf(given.type);
    const objectType = value instanceof WireValue ? value.objectType : undefined;
    const output = direction !== "in";
    const declared =
      slot.encode &&
      slot.type === wire.type &&
      slot.charsetForm === wire.charsetForm &&
      slot.objectType === objectType;
    const sameShape = slot.output === output && slot.maxItems > 0 === maxItems > 0;
    if (this.count > 0 && !sameShape) return false;
    if (!declared && !this.declare(slot, wire)) return false;
    slot.usual = undefined;
    slot.objectType = objectType;
    slot.output = output;
    slot.maxItems = Math.max(slot.maxItems, maxItems);
    if (output && slot.sized) {
      const limit = this.isPlsql ? undefined : this.layout.maxStringSize;
      slot.size = Math.max(slot.size, outSize(given, limit));
    }
    if (returning) return true;
    if (maxItems === 0) return this.writeValue(slot, value);
    const items = value === null ? [] : value;
    if (!Array.isArray(items) || items.length > maxItems) {
      throw bindError("wrong-type", `The value must be an array of at most ${maxItems} items.`);
    }
    this.rows.ub4(items.length);
    for (const item of items) this.writeValue(slot, item);
    return true;
  }

  private bareType(value: unknown): number {
    const type = inferType(value);
    if (type === undefined) throw unbindable(value);
    const isPlainDate = this.datesAsDate && isDate(value) && !(value instanceof Timestamp);
    return isPlainDate ? OracleType.Date : type;
  }

  private declare(slot: BindSlot, wire: WireType): boolean {
    const { type } = wire;
    const hasOwnNull =
      type === OracleType.Boolean || type === OracleType.Object || type === OracleType.Cursor;
    if (this.count > 0 && (slot.encode || hasOwnNull)) return false;
    const first =
      this.isPlsql && type === OracleType.Boolean ? FieldVersion.V12_1 : FIRST_VERSION[type];
    if (this.layout.fieldVersion < (first ?? 0)) {
      throw bindError("unsupported", "This server has no such type here. Bind a number or text.");
    }
    slot.type = type;
    slot.charsetForm = wire.charsetForm;
    slot.encode = encoderFor(wire, this.context);
    slot.sized = FIXED_SIZES[type] === undefined;
    slot.size = FIXED_SIZES[type] ?? 1;
    return true;
  }

  private writeValue(slot: BindSlot, value: unknown): boolean {
    const { rows } = this;
    if (value === null) writeNull(rows, slot.type);
    else if (value === undefined) throw unbindable(value);
    else if (value instanceof WireValue) value.write(rows);
    else if (slot.type === OracleType.Json || slot.type === OracleType.Vector) {
      const image = new Writer();
      slot.encode!(image, value);
      writeImage(rows, image.view());
    } else {
      // A value that is certain to be long is not encoded twice.
      if (slot.sized && !this.allowsSize(slot, (value as ArrayLike<unknown>).length)) return false;
      const start = rows.beginValue();
      slot.encode!(rows, value);
      const size = rows.endValue(start);
      if (!slot.sized) return true;
      // Declared with fewer than four bytes a character, national text fails with ORA-01460.
      const declared = slot.charsetForm === CharsetForm.National ? size * 2 : size;
      if (!this.allowsSize(slot, declared)) return false;
      if (declared > slot.size) slot.size = declared;
    }
    return true;
  }

  /** If not, the row must be written again, with the slot last: here if it is the first row. */
  private allowsSize(slot: BindSlot, size: number): boolean {
    const { maxStringSize, maxTextSize = maxStringSize } = this.layout;
    const limit = slot.charsetForm === CharsetForm.Database ? maxTextSize : maxStringSize;
    if (this.isPlsql || slot.long || !(size > limit)) return true;
    if (this.count > 0) return false;
    slot.long = this.hasLong = true;
    // Declared so, it is long to the server too, however much that expects its text to grow.
    slot.size = maxStringSize + 1;
    return false;
  }
}

function needsOutBind(): DriverError {
  return bindError("direction", "A target of RETURNING needs bind.out(type).");
}

function unbindable(value: unknown): DriverError {
  if (value === undefined) return bindError("undefined", "The value is undefined. NULL is null.");
  const hint = Array.isArray(value)
    ? "Use sql.in for a list, or bind.array, bind.object, bind.vector or bind.json."
    : "Use bind.json or bind.object to say what it is.";
  return bindError("wrong-type", `A value of type ${tagOf(value)} has no Oracle type. ${hint}`);
}

/** Turns a codec's complaint about a value into one about its placeholder. */
export function namePlaceholder(
  error: unknown,
  statement: StatementText,
  slot: number,
  row: number | undefined,
): unknown {
  if (!(error instanceof DriverError) || !/^(BIND|VALUE)$/.test(error.code)) return error;
  const { path = "", detail = error.message } = error as Partial<MemberError>;
  const place = `:${statement.scan.binds[slot]}${path}${row === undefined ? "" : ` in row ${row}`}`;
  return bindError(error.reason ?? "wrong-type", `Cannot bind ${place}: ${detail}`);
}
