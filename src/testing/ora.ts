import { oraCode, OracleError, type OracleErrorOptions } from "../errors.js";

/** The errors that the call level raises itself. `%s` takes the next detail. */
export const TEXTS = {
  28: "your session has been killed",
  36: "maximum number of recursive SQL levels (50) exceeded",
  600: "internal error code, arguments: [%s]",
  932: "inconsistent datatypes: expected %s got %s",
  1000: "maximum open cursors exceeded",
  1001: "invalid cursor",
  1002: "fetch out of sequence",
  1003: "no statement parsed",
  1006: "bind variable does not exist",
  1007: "variable not in select list",
  1008: "not all variables bound",
  1010: "invalid OCI operation",
  1013: "user requested cancel of current operation",
  1027: "bind variables not allowed for data definition operations",
  1036: "illegal variable name/number",
  1403: "no data found",
  1422: "exact fetch returns more than requested number of rows",
  1460: "unimplemented or unreasonable conversion requested",
  1461: "can bind a LONG value only for insert into a LONG column",
  1483: "invalid length for DATE or NUMBER bind variable",
  1484: "arrays can only be bound to PL/SQL statements",
  1555: "snapshot too old",
  2053: "transaction committed, some remote DBs may be in-doubt",
  3001: "unimplemented feature: %s",
  3101: "invalid input data for %s",
  3115: "unsupported network datatype or representation: %s",
  3120: "two-task conversion routine: integer overflow",
  3137: "malformed TTC packet from client rejected: [%s]",
  3146: "invalid buffer length for TTC field: %s",
  4091: "table %s is mutating, trigger/function may not see it",
  4092: "cannot %s in a trigger",
  6502: "PL/SQL: numeric or value error%s",
  6513: "PL/SQL: index for PL/SQL table out of range for host language array",
  6536: "IN bind variable bound to an OUT position",
  6537: "OUT bind variable bound to an IN position",
  6550: "line 1, column 7:\n%s",
  14551: "cannot perform a DML operation inside a query",
  14552: "cannot perform a DDL, commit or rollback inside a query or DML",
  14903: "Corrupt logical transaction detected.",
  14906: "Blocking of own session is not supported",
  14950: "The server is ahead; the transaction is an old one and has already been committed",
  14951: "The client is ahead of the server",
  21560: "argument %s is null, invalid, or out of range",
  21700: "object does not exist or is marked for delete",
  22275: "invalid LOB locator specified",
  22285: "non-existent directory or file for %s operation",
  22288: "file or LOB operation %s failed\nNo such file or directory",
  22289: "cannot perform %s operation on an unopened file or LOB",
  22293: "LOB already opened in the same transaction",
  22294: "cannot update a LOB opened in read-only mode",
  22922: "nonexistent LOB value",
  22926: "specified trim length is greater than current LOB value's length",
  22990: "LOB locators cannot span transactions",
  24001: "cannot create QUEUE_TABLE, %s already exists",
  24002: "QUEUE_TABLE %s does not exist",
  24006: "cannot create QUEUE, %s already exists",
  24010: "QUEUE %s does not exist",
  24011: "cannot drop QUEUE, %s should be stopped first",
  24012: "cannot drop QUEUE_TABLE, some queues in %s have not been dropped",
  24033: "no recipients for message",
  24036: "invalid operation: %s is not a multiple consumer queue",
  24333: "zero iteration count",
  24338: "statement handle not executed",
  24374: "define not done before fetch or execute and fetch",
  24381: "error(s) in array DML",
  24756: "transaction does not exist",
  24757: "duplicate transaction identifier",
  24758: "not attached to the requested transaction",
  24776: "cannot start a new transaction",
  24797: "cannot promote the current transaction to a distributed transaction",
  24801: "illegal parameter value in OCI lob function",
  24960: "the attribute %s is greater than the maximum allowable length of %s",
  25207: "enqueue failed, queue %s is disabled from enqueueing",
  25215: "user_data type and queue type do not match",
  25226: "dequeue failed, queue %s is not enabled for dequeue",
  25228: "timeout or end-of-fetch during message dequeue from %s",
  25231: "cannot dequeue because CONSUMER_NAME not specified",
  25263: "no message in queue %s with that message ID",
  25298: "Only immediate visibility mode supported for buffered message enqueue or dequeue",
  25351: "transaction is currently in use",
  25352: "no current transaction",
  26217: "a sessionless transaction with that id already exists",
  26218: "no sessionless transaction with that id exists",
  28267: "Invalid NameSpace Value",
  29481: "Implicit results cannot be returned to client.",
  29970: "Specified registration id does not exist",
  29972: "user does not have privilege to change/ create registration",
  29973: "Unsupported query or operation during change notification registration",
  29975: "Cannot register a query in the middle of an active transaction",
  39826: "Direct path load of view or synonym (%s.%s) could not be resolved.",
  43610: "Pipeline, Aborted due to abort on error settings in pipeline mode",
  64219: "invalid LOB locator encountered",
} as const;

/** The error whose text is `template`, with a detail in the place of each `%s`. */
export function fromTemplate(
  errorNum: number,
  template: string,
  details: (string | number)[],
  options?: OracleErrorOptions,
): OracleError {
  const text = template.replace(/%s/g, () => String(details.shift() ?? ""));
  return new OracleError(errorNum, `${oraCode(errorNum)}: ${text}`, options);
}

export function ora(errorNum: keyof typeof TEXTS, ...details: (string | number)[]): OracleError {
  return fromTemplate(errorNum, TEXTS[errorNum], details);
}

/** An error by its number alone, for an injected fault. */
export function oraByNumber(errorNum: number): OracleError {
  if (errorNum in TEXTS) return ora(errorNum as keyof typeof TEXTS);
  return new OracleError(errorNum, `${oraCode(errorNum)}: error injected by the simulator`);
}

/** What the client is told. Anything but an OracleError is a fault in a script, or in us. */
export function toOracleError(error: unknown): OracleError {
  if (!(error instanceof OracleError)) return ora(600, String(error));
  if (error.message.startsWith(error.code)) return error;
  return new OracleError(error.errorNum, `${error.code}: ${error.message}`, error);
}
