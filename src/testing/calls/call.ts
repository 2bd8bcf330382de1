import type { Inflow, Parse } from "../../bytes/inflow.js";
import type { Writer } from "../../bytes/writer.js";
import type { Dialect } from "../wire/describe.js";
import type { CallEnd } from "../wire/end-of-call.js";
import type { Parameters } from "../wire/replies.js";
import type { Attachment } from "./attachment.js";
import type { Database } from "./database.js";
import type { ServerSession } from "./session.js";

/** One request being served. A function writes its messages to `out`; the ending is added for it. */
export interface Call extends Dialect {
  readonly database: Database;
  readonly attachment: Attachment;
  readonly session: ServerSession;
  readonly out: Writer;
  /** What message 4 will say. It is kept if the function throws. */
  readonly end: { -readonly [Field in keyof CallEnd]: CallEnd[Field] };
  /** Releases the cursors and LOBs that `out` tells of, if the call fails and the client never hears. */
  readonly undo: (() => void)[];
  /** An error must be preceded by message 19, which the client echoes. */
  flushOutBinds: boolean;
  /** Message 8, for the reply that reports this call's failure. */
  partialResults?: Parameters;
}

/** How the server reads and performs one function code. */
export interface ServerFunction<Fields extends object = object> {
  readonly code: number;
  /** For the request log and for injected faults. */
  readonly name: string;
  /** The message types that may carry it. By default it is an ordinary call. */
  readonly carriers?: readonly number[];
  /** Success is reported with a bare status in place of message 4. */
  readonly endsWithStatus?: boolean;
  /** Reads all that follows the call header. It must not change anything. */
  read(input: Inflow, call: Call): Parse<Fields>;
  /** The statement that the request concerns. */
  sql?(call: Call, fields: NoInfer<Fields>): string | undefined;
  run(call: Call, fields: NoInfer<Fields>, carrier: number): void | Promise<void>;
}

/** Checks that `read` and `run` agree, and returns an entry for the table in functions.ts. */
export function defineFunction<Fields extends object>(
  definition: ServerFunction<Fields>,
): ServerFunction {
  return definition;
}
