import { platform } from "#platform";
import { encodeUtf8 } from "../bytes/utf8.js";
import { configError, DriverError } from "../errors.js";
import { type Pair, PRIVILEGE_MODES } from "../protocol/logon/messages.js";
import { alterSessionStatement } from "../protocol/logon/session-settings.js";
import { planSecurity, type SecurityPlan } from "./logon-encryption.js";
import type { LogonOptions } from "./logon-options.js";
import { checkToken } from "./logon-token.js";
import type { NetSettings } from "./target/target.js";

/** The longest password of 23ai. No name or attribute comes near it. */
const MAX_TEXT_SIZE = 1024;
const MAX_CONTEXT_VALUE_SIZE = 4000;
const MAX_CONTEXT_ENTRIES = 256;
const TEXT_OPTIONS = [
  "user",
  "password",
  "newPassword",
  "edition",
  "connectionClass",
  "program",
  "machine",
  "osUser",
  "terminal",
  "driverName",
] as const;
/** `user` or `proxy[user]`, where either name may be in quotes. */
const USER = /^("[^"]+"|[^"[\]]*)\s*(?:\[\s*("[^"]+"|[^"[\]\s]+)\s*\])?$/;

/** The options, checked and completed from the environment. */
export interface LogonPlan {
  readonly method: "password" | "token" | "external";
  /** Whose password is sent. Empty with the other methods. */
  readonly user: string;
  /** Whose session it is, in a proxy logon. */
  readonly target: string | undefined;
  readonly privilegeMode: number;
  readonly alterSession: string;
  readonly edition: string | undefined;
  readonly appContext: readonly Pair[];
  readonly security: SecurityPlan;
}

export function planLogon(options: LogonOptions, settings: NetSettings): LogonPlan {
  for (const name of TEXT_OPTIONS) if (options[name] !== undefined) checkText(name, options[name]);
  const { user, target } = splitUser(options.user ?? "");
  const privilegeMode =
    options.privilege === undefined ? 0 : PRIVILEGE_MODES.get(options.privilege);
  if (privilegeMode === undefined) {
    throw configError(`\`privilege\` must be one of ${[...PRIVILEGE_MODES.keys()].join(", ")}.`);
  }
  if (![undefined, "new", "self"].includes(options.purity)) {
    throw configError('`purity` must be "new" or "self".');
  }
  return {
    method: chooseMethod(options, user),
    user,
    target,
    privilegeMode,
    alterSession: alterSessionStatement(options.timeZone ?? "UTC", options.nls ?? {}, platform.env),
    edition: (options.edition ?? platform.env("ORA_EDITION")) || undefined,
    appContext: contextPairs(options.appContext ?? []),
    security: planSecurity(options, settings),
  };
}

/** Never quotes the value, which may be a password. */
export function checkText(name: string, value: unknown, maxSize = MAX_TEXT_SIZE): string {
  const fits =
    typeof value === "string" && value.length <= maxSize && encodeUtf8(value).length <= maxSize;
  if (fits && !/[\0\ud800-\udfff]/u.test(value)) return value;
  throw configError(
    `\`${name}\` must be well-formed text of at most ${maxSize} bytes, with no NUL.`,
  );
}

export function splitUser(text: string): { user: string; target: string | undefined } {
  const match = USER.exec(text.trim());
  if (!match) throw configError("`user` must be a name, a name in double quotes, or proxy[name].");
  const user = match[1]!.trim();
  // Oracle's tools write "/" for no name and no password.
  return { user: user === "/" ? "" : user, target: match[2] };
}

function chooseMethod(options: LogonOptions, user: string): LogonPlan["method"] {
  const { accessToken, password, newPassword } = options;
  if (accessToken === undefined && !options.externalAuth) {
    if (newPassword === "") throw configError("`newPassword` is empty.");
    if (user && password) return "password";
    throw new DriverError(
      "CONFIG",
      `There is no ${user ? "password" : "user"}. Give \`user\` and \`password\`, or \`accessToken\`, or \`externalAuth\`.`,
      { reason: "no-credentials" },
    );
  }
  if (user || password || newPassword !== undefined) {
    throw configError(
      'A token or external logon takes no password, and no user but "[name]" to act as a proxy for.',
    );
  }
  if (accessToken === undefined) return "external";
  if (typeof accessToken !== "function") checkToken(accessToken);
  return "token";
}

function contextPairs(entries: NonNullable<LogonOptions["appContext"]>): Pair[] {
  if (!Array.isArray(entries) || entries.length > MAX_CONTEXT_ENTRIES) {
    throw configError(`\`appContext\` must be an array of at most ${MAX_CONTEXT_ENTRIES} entries.`);
  }
  // The server knows these three keys only with their NUL.
  return entries.flatMap((entry): Pair[] => [
    ["AUTH_APPCTX_NSPACE\0", checkText("appContext[].namespace", entry?.namespace)],
    ["AUTH_APPCTX_ATTR\0", checkText("appContext[].name", entry.name)],
    ["AUTH_APPCTX_VALUE\0", checkText("appContext[].value", entry.value, MAX_CONTEXT_VALUE_SIZE)],
  ]);
}
