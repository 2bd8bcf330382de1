import { NO_BYTES } from "../../../bytes/arrays.js";
import { LobBody, toUtf16, toUtf8 } from "../../calls/lobs.js";
import { Locator } from "../../calls/locator.js";
import { bytesOf, textOf } from "../../engine/values/codec.js";
import { Types } from "../../engine/values/sql-type.js";
import { failure, NO_DATA_FOUND, valueError } from "../errors.js";
import { contentOf } from "../exchange.js";
import type { Runtime } from "../runtime.js";
import { family, MAX_STRING_BYTES } from "../types.js";
import { fromNumber, type Lob, type Value } from "../values.js";
import { type Native, type Package, whole } from "./package.js";

const SPACE = 0x20;
const INVALID_LOCATOR = "invalid LOB locator specified: ORA-22275";

/** Content never changes, so a run of reads can share its conversion to UTF-16. */
const bodies = new WeakMap<Uint8Array, LobBody>();

/** The arguments of one call, whose LOBs are all text or all binary. */
class Arguments {
  readonly values: Value[];
  readonly runtime: Runtime;
  readonly isText: boolean;

  constructor(values: Value[], runtime: Runtime, isText: boolean) {
    this.values = values;
    this.runtime = runtime;
    this.isText = isText;
  }

  lob(at: number): Lob {
    if (this.values[at] === null) throw valueError(INVALID_LOCATOR);
    return this.values[at] as Lob;
  }

  /** An amount or an offset. */
  positive(at: number): number {
    const number = whole(this.values[at]) ?? 0;
    if (number < 1) throw failure(21560, at + 1);
    return number;
  }

  read(at: number): LobBody {
    const lob = this.lob(at);
    if (lob instanceof Locator) return this.runtime.server.lobs.forReading(lob);
    if (!bodies.has(lob.content)) bodies.set(lob.content, new LobBody(this.isText, lob.content));
    return bodies.get(lob.content)!;
  }

  /** Changes the first argument, and the row or the client's LOB that it stands for. */
  write(change: (body: LobBody) => void): void {
    const lob = this.lob(0);
    const { lobs } = this.runtime.server;
    if (lob instanceof Locator) return change(lobs.forWriting(lob));
    const body = lob.origin
      ? lobs.forWriting(lobs.locate(this.isText ? Types.clob : Types.blob, lob))
      : new LobBody(this.isText, lob.content);
    change(body);
    this.values[0] = { ...lob, content: body.content };
  }

  /** `content` is in the engine's form. A LOB of PL/SQL's own grows without being converted. */
  append(content: Uint8Array): void {
    const lob = this.lob(0);
    if (!(lob instanceof Locator) && !lob.origin)
      this.values[0] = { content: Buffer.concat([lob.content, content]) };
    else this.write((body) => body.write(body.length, this.isText ? toUtf16(content) : content));
  }

  /** A VARCHAR2 or RAW argument in a LOB's units. With `amountAt`, so many of them. */
  buffer(at: number, amountAt?: number): Uint8Array {
    const value = this.values[at] ?? null;
    if (value === null) throw valueError();
    const data = this.isText ? toUtf16(bytesOf(value as string)) : (value as Uint8Array);
    const size =
      amountAt === undefined ? data.length : this.positive(amountAt) * (this.isText ? 2 : 1);
    if (size > data.length) throw failure(21560, amountAt! + 1);
    return data.subarray(0, size);
  }

  /** The reverse of `buffer`. */
  string(data: Uint8Array): Value {
    if (data.length === 0) return null;
    return this.isText ? textOf(toUtf8(data)) : Uint8Array.from(data);
  }

  get isAnyNull(): boolean {
    return this.values.includes(null);
  }
}

function substring(args: Arguments): Value {
  const [amount, offset] = [whole(args.values[1]) ?? 0, whole(args.values[2]) ?? 0];
  if (args.isAnyNull || amount < 1 || amount > MAX_STRING_BYTES || offset < 1) return null;
  return args.string(args.read(0).read(offset - 1, amount));
}

function position(args: Arguments): Value {
  const [offset, nth] = [whole(args.values[2]) ?? 0, whole(args.values[3]) ?? 0];
  if (args.isAnyNull || offset < 1 || nth < 1) return null;
  const body = args.read(0);
  const [all, pattern] = [Buffer.from(body.read(0, body.length)), args.buffer(1)];
  let at = (offset - 1) * body.unit - 1;
  for (let found = 0; found < nth;) {
    at = all.indexOf(pattern, at + 1);
    if (at < 0) return fromNumber(0);
    if (at % body.unit === 0) found++;
  }
  return fromNumber(at / body.unit + 1);
}

function compare(args: Arguments): Value {
  const [amount, first, second] = args.values.slice(2).map((value) => whole(value) ?? 0) as [
    number,
    number,
    number,
  ];
  if (args.isAnyNull || Math.min(amount, first, second) < 1) return null;
  return fromNumber(
    Buffer.compare(args.read(0).read(first - 1, amount), args.read(1).read(second - 1, amount)),
  );
}

const OPERATIONS: Readonly<Record<string, (args: Arguments) => Value | void>> = {
  CREATETEMPORARY: (args) => void (args.values[0] = { content: NO_BYTES }),
  FREETEMPORARY(args) {
    const lob = args.lob(0);
    const wasTemporary = lob instanceof Locator ? args.runtime.server.lobs.free(lob) : !lob.origin;
    if (!wasTemporary) throw valueError(INVALID_LOCATOR);
    args.values[0] = null;
  },
  ISTEMPORARY(args) {
    const lob = args.values[0] as Lob | null;
    return lob && fromNumber(Number(lob instanceof Locator ? lob.isTemporary : !lob.origin));
  },
  // Opening only defers the upkeep of indexes.
  OPEN: (args) => void args.lob(0),
  CLOSE: (args) => void args.lob(0),
  GETCHUNKSIZE(args) {
    const lob = args.lob(0);
    // SQL passes a column's LOB without its origin, so only a locator shows that one is temporary.
    const isTemporary = lob instanceof Locator && lob.isTemporary;
    return fromNumber(args.runtime.server.lobs.chunkSize(!isTemporary));
  },
  GETLENGTH: (args) => (args.isAnyNull ? null : fromNumber(args.read(0).length)),
  SUBSTR: substring,
  INSTR: position,
  COMPARE: compare,
  READ(args) {
    const body = args.read(0);
    const data = body.read(args.positive(2) - 1, args.positive(1));
    if (data.length === 0) throw failure(NO_DATA_FOUND);
    args.values[1] = fromNumber(data.length / body.unit);
    args.values[3] = args.string(data);
  },
  APPEND: (args) => args.append(contentOf(args.runtime, args.lob(1))),
  WRITEAPPEND: (args) => args.append(args.isText ? toUtf8(args.buffer(2, 1)) : args.buffer(2, 1)),
  WRITE: (args) => args.write((body) => body.write(args.positive(2) - 1, args.buffer(3, 1))),
  COPY(args) {
    const data = Buffer.from(args.read(1).read(args.positive(4) - 1, args.positive(2)));
    args.write((body) => body.write(args.positive(3) - 1, data));
  },
  ERASE: (args) =>
    args.write((body) => {
      const erased = body.read(args.positive(2) - 1, args.positive(1));
      erased.forEach((_, at) => (erased[at] = args.isText && at % 2 === 1 ? SPACE : 0));
      args.values[1] = fromNumber(erased.length / body.unit);
    }),
  TRIM: (args) =>
    args.write((body) => {
      const length = whole(args.values[1]) ?? -1;
      if (length < 0) throw failure(21560, 2);
      if (length > body.length) throw failure(22926);
      body.length = length;
    }),
};

const overloads = (lob: string, buffer: string): string => `
  procedure createtemporary(lob_loc in out ${lob}, cache boolean, dur pls_integer := 10);
  procedure freetemporary(lob_loc in out ${lob});
  function istemporary(lob_loc ${lob}) return integer;
  procedure open(lob_loc in out ${lob}, open_mode binary_integer);
  procedure close(lob_loc in out ${lob});
  function getchunksize(lob_loc ${lob}) return integer;
  function getlength(lob_loc ${lob}) return integer;
  function substr(lob_loc ${lob}, amount integer := 32767, offset integer := 1) return ${buffer};
  function instr(lob_loc ${lob}, pattern ${buffer}, offset integer := 1, nth integer := 1) return integer;
  function compare(lob_1 ${lob}, lob_2 ${lob}, amount integer := lobmaxsize,
    offset_1 integer := 1, offset_2 integer := 1) return integer;
  procedure read(lob_loc ${lob}, amount in out integer, offset integer, buffer out ${buffer});
  procedure append(dest_lob in out ${lob}, src_lob ${lob});
  procedure writeappend(lob_loc in out ${lob}, amount integer, buffer ${buffer});
  procedure write(lob_loc in out ${lob}, amount integer, offset integer, buffer ${buffer});
  procedure copy(dest_lob in out ${lob}, src_lob ${lob}, amount integer,
    dest_offset integer := 1, src_offset integer := 1);
  procedure erase(lob_loc in out ${lob}, amount in out integer, offset integer := 1);
  procedure trim(lob_loc in out ${lob}, newlen integer);`;

export const DBMS_LOB: Package = {
  name: "DBMS_LOB",
  declarations: `
    lobmaxsize constant integer := 18446744073709551615;
    lob_readonly constant binary_integer := 0;
    lob_readwrite constant binary_integer := 1;
    session constant pls_integer := 10;
    transaction constant pls_integer := 11;
    call constant pls_integer := 12;
    ${overloads("clob", "varchar2")}
    ${overloads("blob", "raw")}`,
  natives: Object.fromEntries(
    Object.entries(OPERATIONS).map(([name, operation]): [string, Native] => [
      name,
      (values, runtime, [first]) =>
        operation(new Arguments(values, runtime, family(first!.type) === "clob")),
    ]),
  ),
};
