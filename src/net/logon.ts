import { platform } from "#platform";
import type { Writer } from "../bytes/writer.js";
import { DriverError } from "../errors.js";
import type { CallState } from "../protocol/call-header.js";
import { FunctionCode } from "../protocol/codes.js";
import { type Accept, NetVersion } from "../protocol/connect.js";
import { FieldVersion } from "../protocol/layout.js";
import { encodeLogonCall, LogonMode, LogonReply, type Pair } from "../protocol/logon/messages.js";
import { answerChallenge, type CombinedKey } from "../protocol/logon/verifier.js";
import {
  Compiled,
  hasCapability,
  LOGON_UNPADDED_KEYS,
  Runtime,
  RUNTIME_SESSION_STATE,
  TTC4_REQUEST_BOUNDARIES,
  TTC6_HA_READINESS,
} from "../protocol/negotiation/capabilities.js";
import { type DatabaseZone, WIRE_CHARSET } from "../protocol/negotiation/data-types.js";
import type { Negotiation } from "../protocol/negotiation/negotiation.js";
import type { ReplyBody, ServerWarning } from "../protocol/reply.js";
import type { Channel } from "./channel.js";
import { secureChannel, type SecurityInUse, type SecurityPlan } from "./logon-encryption.js";
import { LogonExchange } from "./logon-exchange.js";
import type { LogonOptions, ServerInfo } from "./logon-options.js";
import { checkText, type LogonPlan, planLogon, splitUser } from "./logon-plan.js";
import { obtainToken, signRequest } from "./logon-token.js";
import type { Address, Description, NetSettings } from "./target/target.js";

/** The package's version, in the two forms that V$SESSION_CONNECT_INFO shows. */
export const DRIVER_NAME = "orawire : 0.1.0";
export const DRIVER_VERSION = 0x0010_0000;
const Purity = { new: "1", self: "2" } as const;
const OLD_IDENTIFIER_LENGTH = 30;

/** What dialling found out. */
export interface LogonContext {
  readonly accept: Accept;
  /** The link is TLS. */
  readonly secure: boolean;
  readonly description: Description;
  /** The connect data that the listener accepted. */
  readonly descriptor: string;
  readonly settings: NetSettings;
  readonly identity: {
    readonly program: string;
    readonly machine: string;
    readonly osUser: string;
    readonly pid?: number;
  };
  /** What was dialled last. The description's first address by default. */
  readonly address?: Address;
  /** Where the socket leads, for an IAM signature. The description's first address by default. */
  readonly peer?: { readonly host: string; readonly port: number };
  /** The connection belongs to a pool, so by default it may reuse a pooled server's session. */
  readonly forPool?: boolean;
  /** What to offer in place of what the options say, after the server has refused that. */
  readonly security?: SecurityPlan | undefined;
}

export interface PasswordChangeCall {
  encode(out: Writer, call: CallState): void;
  readonly body?: ReplyBody;
}

export interface LoggedOn {
  readonly call: CallState;
  readonly server: ServerInfo;
  /** The machine that the instance runs on. Empty if the server did not say. */
  readonly hostName: string;
  /** Such as ORA-28002: the password will expire. */
  readonly warning: ServerWarning | undefined;
  /** That of the first commit, where the service keeps the outcomes of commits. */
  readonly logicalTransactionId?: Uint8Array;
  /** Undefined if the server did not say. `select dbtimezone from dual` then does. */
  readonly databaseZone: DatabaseZone | undefined;
  /** JSON field names may be longer than 255 bytes. */
  readonly longJsonNames: boolean;
  /** The server is a pooled one (DRCP). */
  readonly pooledServer: boolean;
  readonly supportsRequestBoundaries: boolean;
  /** The server expects the first call to say what the client does for high availability. */
  readonly asksHaReadiness: boolean;
  /** The user as written; for a proxy logon the target. Empty where the server alone knows it. */
  readonly user: string;
  /** `user` names another account, whose password an administrator sets with an empty old one. */
  preparePasswordChange(
    oldPassword: string,
    newPassword: string,
    user?: string,
  ): Promise<PasswordChangeCall>;
}

/** Refuses faulty options. Call it before dialling; `logOn` checks them again. */
export function checkLogonOptions(options: LogonOptions, settings: NetSettings): void {
  planLogon(options, settings);
}

/**
 * Whether CONNECT should offer the negotiation of native encryption and authentication. With no
 * level set it declines, as Oracle's thin drivers do, until a server has said that it `insists`.
 */
export function offersNativeServices(
  options: LogonOptions,
  settings: NetSettings,
  insists = false,
): boolean {
  const levels = [options.encryption ?? settings.encryption, options.checksum ?? settings.checksum];
  const wanted = levels.some((level) => (level === undefined ? insists : level !== "rejected"));
  return wanted || options.externalAuth === true;
}

/** Negotiates and logs on. If it rejects, the caller closes the channel. */
export async function logOn(
  channel: Channel,
  context: LogonContext,
  options: LogonOptions & { readonly onStep?: (step: "encryption" | "logon") => void },
): Promise<LoggedOn> {
  const { accept, secure } = context;
  const plan = planLogon(options, context.settings);
  if (plan.method === "token" && !secure) {
    throw new DriverError("CONFIG", "An access token is sent over TLS alone: use tcps.", {
      reason: "token-needs-tls",
    });
  }
  // 11.2 lets such a client log on, and then its pooled server process crashes on the second call.
  if (context.description.server === "pooled" && accept.version < NetVersion.WideLengths) {
    throw new DriverError(
      "UNSUPPORTED",
      "A pooled server (DRCP) needs Oracle Database 12.1 or later. Leave SERVER=POOLED out.",
      { reason: "server-too-old" },
    );
  }
  if (accept.nativeServices) options.onStep?.("encryption");
  const byCertificate = secure && plan.method === "external";
  const security = await secureChannel(
    channel,
    accept,
    context.security ?? plan.security,
    byCertificate,
  );

  options.onStep?.("logon");
  const exchange = new LogonExchange(channel, accept);
  const { session, key } = await (plan.method === "password" ? withPassword : withoutPassword)(
    exchange,
    context,
    options,
    plan,
  );
  if (key) security.fold?.(key.bytes);
  const { negotiation } = exchange;
  const { compiled, runtime } = negotiation.knownServer();
  return {
    call: negotiation.call,
    server: describeServer(session, negotiation, security.inUse, context),
    hostName: session.text("AUTH_SC_SERVER_HOST"),
    warning: exchange.warning,
    logicalTransactionId: exchange.logicalTransactionId,
    databaseZone: negotiation.types?.zone,
    longJsonNames: negotiation.call.layout.fieldVersion >= FieldVersion.V23_1,
    pooledServer: context.description.server === "pooled",
    supportsRequestBoundaries:
      hasCapability(compiled, Compiled.Ttc4, TTC4_REQUEST_BOUNDARIES) &&
      hasCapability(runtime, Runtime.Ttc, RUNTIME_SESSION_STATE),
    asksHaReadiness: hasCapability(compiled, Compiled.Ttc6, TTC6_HA_READINESS),
    user: plan.target ?? plan.user,
    preparePasswordChange: passwordChanger(key, plan.user),
  };
}

interface Authenticated {
  readonly session: LogonReply;
  readonly key?: CombinedKey;
}

async function withPassword(
  exchange: LogonExchange,
  context: LogonContext,
  options: LogonOptions,
  plan: LogonPlan,
): Promise<Authenticated> {
  const { newPassword } = options;
  const { user } = plan;
  const mode = plan.privilegeMode | (newPassword ? 0 : LogonMode.Logon);
  // Loading takes Node some milliseconds, which pass while the server works on the request.
  const [challenge, crypto] = await Promise.all([
    exchange.open({
      functionCode: FunctionCode.LogonChallenge,
      user,
      mode,
      pairs: identityPairs(context, options),
    }),
    platform.loadCrypto(),
  ]);
  const { compiled } = exchange.negotiation.knownServer();
  const { pairs, key } = await answerChallenge(crypto, challenge, {
    user,
    password: options.password!,
    allow10g: options.allow10gVerifier === true,
    paddedKeys: !hasCapability(compiled, Compiled.LogonTypes, LOGON_UNPADDED_KEYS),
  });
  const session = await exchange.call({
    functionCode: FunctionCode.LogonProof,
    user,
    mode: mode | LogonMode.WithPassword | (newPassword ? LogonMode.ChangePassword : 0),
    pairs: [
      ["PROXY_CLIENT_NAME", plan.target],
      ...pairs,
      ["AUTH_NEWPASSWORD", newPassword && (await key.sealPassword(newPassword))],
      ...sessionPairs(context, options, plan),
    ],
  });
  await key.checkProof(session);
  return { session, key };
}

/** With a token or an external identity there is no challenge, so one call does it. */
async function withoutPassword(
  exchange: LogonExchange,
  context: LogonContext,
  options: LogonOptions,
  plan: LogonPlan,
): Promise<Authenticated> {
  const { description } = context;
  const token =
    options.accessToken === undefined ? undefined : await obtainToken(options.accessToken);
  const { host, port } = context.peer ?? description.addresses[0]!;
  const signature = token?.privateKey
    ? await signRequest(
        await platform.loadCrypto(),
        token.privateKey,
        description.serviceName ?? "",
        `${host}:${port}`,
      )
    : undefined;
  const session = await exchange.open({
    functionCode: FunctionCode.LogonProof,
    user: "",
    mode: plan.privilegeMode | LogonMode.Logon | (signature ? LogonMode.IamToken : 0),
    pairs: [
      ...identityPairs(context, options),
      ["PROXY_CLIENT_NAME", plan.target],
      ["AUTH_TOKEN", token?.token],
      ...(signature ?? []),
      ...sessionPairs(context, options, plan),
    ],
  });
  return { session };
}

function identityPairs({ identity }: LogonContext, options: LogonOptions): Pair[] {
  return [
    ["AUTH_TERMINAL", options.terminal ?? "unknown"],
    ["AUTH_PROGRAM_NM", options.program ?? identity.program],
    ["AUTH_MACHINE", options.machine ?? identity.machine],
    ["AUTH_PID", String(identity.pid ?? 0)],
    ["AUTH_SID", options.osUser ?? identity.osUser],
  ];
}

function sessionPairs(context: LogonContext, options: LogonOptions, plan: LogonPlan): Pair[] {
  const { server, options: written } = context.description;
  const usualPurity = context.forPool ? "self" : "new";
  const purity =
    options.purity ?? written.poolPurity ?? (server === "pooled" ? usualPurity : undefined);
  return [
    ["SESSION_CLIENT_CHARSET", String(WIRE_CHARSET)],
    ["SESSION_CLIENT_DRIVER_NAME", options.driverName ?? DRIVER_NAME],
    ["SESSION_CLIENT_VERSION", String(DRIVER_VERSION)],
    ["AUTH_ALTER_SESSION", plan.alterSession, 1],
    ["AUTH_KPPL_CONN_CLASS", (options.connectionClass ?? written.poolConnectionClass) || undefined],
    ["AUTH_KPPL_PURITY", purity && Purity[purity], 1],
    ["AUTH_ORA_EDITION", plan.edition],
    ...plan.appContext,
    ["AUTH_CONNECT_STRING", context.descriptor],
  ];
}

/** A function of its own, so that the session keeps the key alive and not the password. */
function passwordChanger(
  key: CombinedKey | undefined,
  ownUser: string,
): LoggedOn["preparePasswordChange"] {
  return async (oldPassword, newPassword, account = ownUser) => {
    if (!key) {
      throw new DriverError(
        "UNSUPPORTED",
        "Only a session that logged on with a password can change one.",
      );
    }
    if (newPassword === "") throw new DriverError("CONFIG", "`newPassword` is empty.");
    const { user } = splitUser(checkText("user", account));
    const mode = LogonMode.WithPassword | LogonMode.ChangePassword;
    const pairs: Pair[] = [
      ["AUTH_PASSWORD", await key.sealPassword(checkText("oldPassword", oldPassword))],
      ["AUTH_NEWPASSWORD", await key.sealPassword(checkText("newPassword", newPassword))],
    ];
    return {
      encode: (out, call) =>
        encodeLogonCall(out, call, { functionCode: FunctionCode.LogonProof, user, mode, pairs }),
      body: new LogonReply(),
    };
  };
}

function describeServer(
  session: LogonReply,
  negotiation: Negotiation,
  security: SecurityInUse,
  { accept, address, description }: LogonContext,
): ServerInfo {
  const { protocol, host, port } = address ?? description.addresses[0]!;
  const packed = session.integer("AUTH_VERSION_NO");
  const part = (shift: number, mask: number): number => (packed >>> shift) & mask;
  // 18c widened the second part, which counts release updates.
  const versionNumber: ServerInfo["versionNumber"] =
    negotiation.call.layout.fieldVersion >= FieldVersion.V18_1Ext1
      ? [part(24, 0xff), part(16, 0xff), part(12, 0x0f), part(4, 0xff), part(0, 0x0f)]
      : [part(24, 0xff), part(20, 0x0f), part(12, 0xff), part(8, 0x0f), part(0, 0xff)];
  const version = versionNumber.join(".");
  const { charsetId, nationalCharsetId } = negotiation.knownServer();
  return {
    address: { protocol, host, port },
    version,
    versionNumber,
    banner: `Oracle Database Release ${version} ${session.text("AUTH_VERSION_STRING")}`.trim(),
    databaseName: session.text("AUTH_DBNAME"),
    databaseUniqueName:
      session.text("AUTH_SC_REAL_DBUNIQUE_NAME") || session.text("AUTH_SC_DBUNIQUE_NAME"),
    databaseDomain: session.text("AUTH_SC_DB_DOMAIN"),
    serviceName: session.text("AUTH_SC_SERVICE_NAME"),
    instanceName: session.text("AUTH_INSTANCENAME"),
    sessionId: session.integer("AUTH_SESSION_ID"),
    serialNumber: session.integer("AUTH_SERIAL_NUM"),
    charsetId,
    nationalCharsetId,
    maxOpenCursors: session.integer("AUTH_MAX_OPEN_CURSORS"),
    maxIdentifierLength: session.integer("AUTH_MAX_IDEN_LENGTH") || OLD_IDENTIFIER_LENGTH,
    ...security,
    compression: accept.compression,
    failoverType: failoverType(description),
  };
}

function failoverType({ connectData }: Description): string | undefined {
  const mode = connectData.find(({ name }) => name === "FAILOVER_MODE")?.value;
  const type = Array.isArray(mode) && mode.find(({ name }) => name === "TYPE")?.value;
  return typeof type === "string" ? type.toLowerCase() : undefined;
}
