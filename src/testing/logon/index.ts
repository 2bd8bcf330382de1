import type { Reader } from "../../bytes/reader.js";
import type { Writer } from "../../bytes/writer.js";
import { OracleError } from "../../errors.js";
import type { Privilege } from "../../net/logon-options.js";
import { FunctionCode } from "../../protocol/codes.js";
import { FieldVersion } from "../../protocol/layout.js";
import { writeLogicalId } from "../distributed/outcomes.js";
import { LinkClosed, type ServerLink } from "../listener/link.js";
import type { ServerLayout } from "../wire/layout.js";
import { authorise, challengeFor, findAccount, identify, matchesPassword } from "./accounts.js";
import { readAttributes } from "./attributes.js";
import { Conversation } from "./conversation.js";
import { acceptServices, type NativeServices } from "./native-services.js";
import type { AcceptLogonOptions, Account, SessionAttributes } from "./options.js";
import type { Challenge } from "./passwords.js";
import { type Profile, PROFILES } from "./profiles.js";
import { demand, refusal } from "./refusals.js";
import {
  type KeyValue,
  type LogonFields,
  Mode,
  readLogonFields,
  valueOf,
  writePairs,
} from "./requests.js";

export type * from "./options.js";

/** A client that has logged on. */
export interface LoggedOnClient {
  readonly layout: ServerLayout;
  readonly release: Profile;
  /** What USER returns: SYS for SYSDBA, PUBLIC for SYSOPER, the target of a proxy logon. */
  readonly user: string;
  readonly proxyUser: string | undefined;
  readonly privilege: Privilege | undefined;
  readonly sessionId: number;
  readonly serialNumber: number;
  /** The client asked for a pooled server (DRCP). */
  readonly pooled: boolean;
  /** It also gave a POOL_BOUNDARY, to a release that heeds one. */
  readonly pooledImplicitly: boolean;
  readonly attributes: SessionAttributes;
  readonly encryption: string | undefined;
  readonly checksum: string | undefined;
  /** The sequence number in the header of the last logon call. */
  readonly sequence: number;
  /** Reads a later call of function 115, from just after its call header. It has no other effect. */
  readPasswordChange(input: Reader): PasswordChange;
}

export interface PasswordChange {
  /**
   * Changes the password and writes the parameters message that opens the reply, or returns the
   * error and writes nothing. Either way the caller ends the reply with message 4.
   */
  apply(out: Writer): { readonly errorNum: number; readonly message: string } | undefined;
}

const GRACE_WARNING = {
  errorNum: 28002,
  message: "ORA-28002: the password will expire within 7 days",
};
const POOL_BOUNDARIES = ["statement", "transaction"];
const MAX_SESSION_ID = 0xffff;

let sessionCount = 0;

/** Returns undefined, with the link closed, if the client left or was refused. */
export async function acceptLogon(
  link: ServerLink,
  options: AcceptLogonOptions,
): Promise<LoggedOnClient | undefined> {
  const conversation = new Conversation(link, options);
  try {
    const services = await acceptServices(link, options);
    if (services) {
      return await admit(link, conversation, options, services).catch(async (error) => {
        if (!(error instanceof OracleError)) throw error;
        await conversation.refuse(error);
        return void link.close();
      });
    }
  } catch (error) {
    if (!(error instanceof LinkClosed)) link.destroy(error);
  }
  return void link.close();
}

async function admit(
  link: ServerLink,
  conversation: Conversation,
  options: AcceptLogonOptions,
  services: NativeServices,
): Promise<LoggedOnClient> {
  const first = await conversation.open();
  const pooled = link.request.server === "pooled";
  if (pooled && options.drcp === false) throw refusal(12520);
  const boundary = pooled && options.version === "23ai" ? link.request.poolBoundary : undefined;
  if (boundary !== undefined && !POOL_BOUNDARIES.includes(boundary)) throw refusal(24545);
  const sessionId = options.sessionId ?? (sessionCount++ % MAX_SESSION_ID) + 1;
  // The first logical transaction id comes with the first reply, before the password is checked.
  const firstNews = (out: Writer): void => {
    if (options.commitOutcome) writeLogicalId(out, sessionId, 0);
  };
  let request = first;
  let challenge: Challenge | undefined;
  if (first.functionCode === FunctionCode.LogonChallenge) {
    challenge = challengeFor(options, first.user);
    conversation.answer(challenge.pairs, undefined, firstNews);
    request = await conversation.next();
    demand(request.user === first.user, "changes its user in the middle of a logon");
  }
  demand(request.functionCode === FunctionCode.LogonProof, "makes a call before logging on");
  const changing = (request.mode & Mode.ChangePassword) !== 0;
  demand(changing || request.mode & Mode.Logon, "sent a logon call that asks for nothing");
  demand(
    changing === (valueOf(request, "AUTH_NEWPASSWORD") !== undefined),
    "half asks for a new password",
  );
  demand(
    Boolean(request.mode & Mode.WithPassword) === Boolean(challenge),
    "gave its logon a wrong mode",
  );

  if (pooled && options.version === "11g" && !conversation.offersDrcp) throw refusal(56606);
  const account = challenge
    ? findAccount(options, request.user)
    : identify(link, options, request, services.byCertificate);
  if (account?.locked) throw refusal(28000);
  if (!account || (challenge && !matchesPassword(account, challenge.open(request))))
    throw refusal(1017);
  const owner = authorise(options, account, request);
  const attributes = readAttributes(
    challenge ? [...first.pairs, ...request.pairs] : request.pairs,
    options,
  );
  if (changing && pooled) throw refusal(56609);
  if (changing) setPassword(account, challenge, request);
  if (challenge && account.expiry === "expired") throw refusal(28001);

  const serialNumber = options.serialNumber ?? 1;
  if (challenge) services.cipher?.expectFolding(challenge.combinedKey);
  conversation.answer(
    [
      ...describeSession(link, options, conversation.layout, { sessionId, serialNumber }),
      ...(challenge ? [challenge.proof()] : []),
    ],
    challenge && account.expiry === "grace" ? GRACE_WARNING : undefined,
    challenge ? undefined : firstNews,
  );
  return {
    ...owner,
    layout: conversation.layout,
    release: PROFILES[options.version],
    sequence: conversation.sequence,
    sessionId,
    serialNumber,
    pooled,
    pooledImplicitly: boundary !== undefined,
    attributes,
    encryption: services.encryption,
    checksum: services.checksum,
    readPasswordChange(input) {
      const change = readLogonFields(input, conversation.layout.bareText);
      demand(change.mode === (Mode.WithPassword | Mode.ChangePassword), "logs on a second time");
      return {
        apply(out) {
          try {
            if (pooled) throw refusal(56609);
            const subject = findAccount(options, change.user);
            const old = challenge?.password(change, "AUTH_PASSWORD");
            const byAdministrator = old === "" && owner.privilege === "sysdba";
            if (!subject || (subject !== account && old === "" && !byAdministrator))
              throw refusal(1031);
            if (!byAdministrator && !matchesPassword(subject, old)) throw refusal(28008);
            setPassword(subject, challenge, change);
          } catch (error) {
            if (error instanceof OracleError) return error;
            throw error;
          }
          return void writePairs(out, []);
        },
      };
    },
  };
}

function setPassword(
  account: Account,
  challenge: Challenge | undefined,
  request: LogonFields,
): void {
  const password = challenge?.password(request, "AUTH_NEWPASSWORD");
  if (!password) throw refusal(988);
  account.password = password;
  account.expiry = undefined;
}

function describeSession(
  link: ServerLink,
  options: AcceptLogonOptions,
  layout: ServerLayout,
  { sessionId, serialNumber }: Pick<LoggedOnClient, "sessionId" | "serialNumber">,
): KeyValue[] {
  const { version, databaseName = "FREEPDB1", maxOpenCursors = 300 } = options;
  const instance = link.request.sid?.toUpperCase() ?? "FREE";
  const pairs: KeyValue[] = [
    ["AUTH_VERSION_STRING", PROFILES[version].versionText],
    ["AUTH_VERSION_NO", String(PROFILES[version].versionNumber)],
    ["AUTH_DBNAME", databaseName],
    ["AUTH_SESSION_ID", String(sessionId)],
    ["AUTH_SERIAL_NUM", String(serialNumber)],
    ["AUTH_SC_SERVER_HOST", options.hostName ?? "localhost"],
    ["AUTH_SC_DBUNIQUE_NAME", instance],
    ["AUTH_SC_DB_DOMAIN", ""],
    ["AUTH_SC_SERVICE_NAME", options.serviceName ?? link.request.serviceName ?? "SYS$USERS"],
    ["AUTH_INSTANCENAME", options.instanceName ?? instance],
  ];
  if (version !== "11g") pairs.push(["AUTH_MAX_OPEN_CURSORS", String(maxOpenCursors)]);
  // It follows the agreed field version, not the release.
  if (layout.fieldVersion >= FieldVersion.V12_2) pairs.push(["AUTH_MAX_IDEN_LENGTH", "128"]);
  if (version === "23ai") pairs.push(["AUTH_SC_REAL_DBUNIQUE_NAME", instance]);
  return pairs;
}
