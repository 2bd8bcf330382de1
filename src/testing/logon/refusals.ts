import { oraCode, OracleError, ProtocolError } from "../../errors.js";

const TEXTS = {
  922: "missing or invalid option",
  988: "missing or invalid password(s)",
  1017: "invalid username/password; logon denied",
  1031: "insufficient privileges",
  1874: "time zone hour must be between -12 and 14",
  1882: "timezone region not found",
  12520: "TNS:listener could not find available handler for requested type of server",
  12705: "Cannot access NLS data files or invalid environment specified",
  24545: "invalid value of POOL_BOUNDARY specified in connect string",
  28000: "the account is locked",
  28001: "the password has expired",
  28008: "invalid old password",
  28009: "connection as SYS should be as SYSDBA or SYSOPER",
  28150: "proxy not authorized to connect as client",
  28267: "Invalid NameSpace Value",
  38802: "edition does not exist",
  56606: "DRCP: Client version does not support the feature",
  56609: "Usage not supported with DRCP",
} as const;

/** An error that a real server answers a logon with. */
export function refusal(errorNum: keyof typeof TEXTS): OracleError {
  return new OracleError(errorNum, `${oraCode(errorNum)}: ${TEXTS[errorNum]}`);
}

/** A real server drops a client that breaks the protocol, and so does the simulator. */
export function demand(condition: unknown, fault: string): asserts condition {
  if (!condition) throw new ProtocolError(`The client ${fault}.`);
}
