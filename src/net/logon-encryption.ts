import { platform } from "#platform";
import { configError, DriverError, OracleError } from "../errors.js";
import type { Accept } from "../protocol/connect.js";
import {
  type Algorithm,
  type ChecksumAlgorithm,
  CHECKSUMS,
  type CipherAlgorithm,
  CIPHERS,
  type SessionKeys,
} from "../protocol/encryption/algorithms.js";
import { exchangeKeys } from "../protocol/encryption/key-exchange.js";
import { createPacketCipher } from "../protocol/encryption/packet-cipher.js";
import { foldKeys, sessionKeys } from "../protocol/encryption/session-keys.js";
import {
  encodePublicKey,
  encodeServicesOffer,
  readServicesAnswer,
} from "../protocol/encryption/services.js";
import type { Channel } from "./channel.js";
import type { LogonOptions } from "./logon-options.js";
import type { NetSettings, SecurityLevel } from "./target/target.js";

const LEVELS = ["rejected", "accepted", "requested", "required"];
/** Names that sqlnet.ora may list, and that are passed over because no source shows their use. */
const UNIMPLEMENTED = ["3DES112", "3DES168", "DES40"];
const WEAK_CLIENT = 12269;
const NO_COMMON_ALGORITHM = 12650;
const LEVELS_CONFLICT = 12660;
const CONNECTION_ID_SIZE = 8;

interface Wish<Kind extends Algorithm> {
  readonly option: "encryption" | "checksum";
  readonly level: SecurityLevel;
  readonly algorithms: readonly Kind[];
}

/** What the client wants of native encryption and checksums. */
export interface SecurityPlan {
  readonly encryption: Wish<CipherAlgorithm>;
  readonly checksum: Wish<ChecksumAlgorithm>;
  readonly allowWeak: boolean;
  /** Only the stronger key derivation will do. Otherwise the older one is offered. */
  readonly strong: boolean;
}

export interface SecurityInUse {
  readonly encryption: string | undefined;
  readonly checksum: string | undefined;
}

export interface SecuredChannel {
  readonly inUse: SecurityInUse;
  /** Mixes the key of a password logon into the link's keys, where the scheme calls for it. */
  readonly fold?: (logonKey: Uint8Array) => void;
}

export function planSecurity(options: LogonOptions, settings: NetSettings): SecurityPlan {
  const allowWeak = options.allowWeakAlgorithms === true;
  const wish = <Kind extends Algorithm>(
    option: Wish<Kind>["option"],
    known: readonly Kind[],
  ): Wish<Kind> => {
    const level = options[option] ?? settings[option] ?? "accepted";
    if (!LEVELS.includes(level))
      throw configError(`\`${option}\` must be one of ${LEVELS.join(", ")}.`);
    if (level === "rejected") return { option, level, algorithms: [] };
    const listed = options[`${option}Types`] ?? settings[`${option}Types`];
    const algorithms = (listed ? lookUp(listed, known, option) : known).filter(
      ({ weak }) => allowWeak || !weak,
    );
    if (algorithms.length > 0) return { option, level, algorithms };
    throw configError(
      `No usable ${option} algorithm is listed. RC4, DES and MD5 need \`allowWeakAlgorithms: true\`.`,
    );
  };
  const ciphers = CIPHERS.filter(({ family }) => family !== "des" || platform.hasDes);
  const plan = {
    encryption: wish("encryption", ciphers),
    checksum: wish("checksum", CHECKSUMS),
    allowWeak,
    strong: false,
  };
  if (options.allowWeakCrypto ?? settings.allowWeakCrypto ?? true) return plan;
  const strong = strengthen(plan);
  if (strong) return strong;
  throw configError("With `allowWeakCrypto: false`, list an AES cipher and a SHA-2 checksum.");
}

/** The plan for a second connection, if the server refused the older scheme and there is one. */
export function planAfterRefusal(error: unknown, plan: SecurityPlan): SecurityPlan | undefined {
  const { cause } = error as Error;
  const tooWeak = cause instanceof OracleError && cause.errorNum === WEAK_CLIENT;
  return tooWeak && !plan.strong ? strengthen(plan) : undefined;
}

/** Undefined if the user has listed only algorithms that the stronger scheme lacks. */
function strengthen(plan: SecurityPlan): SecurityPlan | undefined {
  const narrow = <Kind extends Algorithm>(wish: Wish<Kind>): Wish<Kind> | undefined => {
    const algorithms = wish.algorithms.filter(({ strong }) => strong);
    return algorithms.length > 0 || wish.level === "rejected" ? { ...wish, algorithms } : undefined;
  };
  const encryption = narrow(plan.encryption);
  const checksum = narrow(plan.checksum);
  return encryption && checksum && { encryption, checksum, allowWeak: false, strong: true };
}

/** Runs the negotiation if ACCEPT calls for it, and gives the channel its cipher. */
export async function secureChannel(
  channel: Channel,
  accept: Accept,
  plan: SecurityPlan,
  certificateLogon: boolean,
): Promise<SecuredChannel> {
  if (!accept.nativeServices) {
    if (accept.nativeServicesRequired) throw refusal(LEVELS_CONFLICT, plan);
    return {
      inUse: {
        encryption: chosen(plan.encryption, 0)?.name,
        checksum: chosen(plan.checksum, 0)?.name,
      },
    };
  }
  const crypto = await platform.loadCrypto();
  channel.send(
    encodeServicesOffer({
      connectionId: crypto.randomBytes(CONNECTION_ID_SIZE),
      ciphers: offered(plan.encryption),
      checksums: offered(plan.checksum),
      certificateLogon,
      strong: plan.strong,
    }),
  );
  const answer = await channel
    .receive((input) => input.whole(readServicesAnswer))
    .catch((error: DriverError) => {
      if (error.code !== "CONNECTION_LOST") throw error;
      const hint = `It may share no algorithm with this client, which offered ${describe(plan)}.`;
      throw new DriverError(
        error.code,
        `The server hung up while negotiating native encryption. ${hint}`,
        { cause: error },
      );
    });
  if (answer.errorNum !== 0) throw refusal(answer.errorNum, plan);
  const cipher = chosen(plan.encryption, answer.cipherId);
  const checksum = chosen(plan.checksum, answer.checksumId);
  const inUse = { encryption: cipher?.name, checksum: checksum?.name };
  const { keyOffer } = answer;
  if (!keyOffer) {
    if (!cipher && !checksum) return { inUse };
    throw failure("bad-key-exchange", "The server chose to protect the link, but sent no key.");
  }
  const { strong } = plan;
  if (strong && !answer.strong && (cipher || checksum)) {
    throw failure(
      "weak-server",
      "The server has only the older native encryption, and the stronger one is required. " +
        "Have it patched, connect with TLS, or see `allowWeakCrypto`.",
    );
  }
  const primitives = await crypto.primitives();
  // Where plain text would do, so does a small group, which is all that some old servers have.
  const required = [plan.encryption.level, plan.checksum.level].includes("required");
  const { publicKey, secret } = exchangeKeys(
    crypto,
    keyOffer,
    strong || (required && !plan.allowWeak),
  );
  channel.send(encodePublicKey(publicKey, strong));
  if (!cipher && !checksum) return { inUse };
  const protect = (keys: SessionKeys): void => {
    channel.cipher = createPacketCipher(primitives, { cipher, checksum, ...keys }, "client");
  };
  const keys = sessionKeys(secret, keyOffer.iv, strong);
  protect(keys);
  // Recordings show servers from 10g to 26ai taking the older scheme unfolded, and none folded.
  return strong ? { inUse, fold: (logonKey) => protect(foldKeys(keys, logonKey)) } : { inUse };
}

function lookUp<Kind extends Algorithm>(
  names: readonly string[],
  known: readonly Kind[],
  option: string,
): Kind[] {
  if (!Array.isArray(names)) throw configError(`\`${option}Types\` must be an array of names.`);
  return [...new Set(names.map((name) => String(name).toUpperCase()))].flatMap((name) => {
    const found = known.filter((algorithm) => algorithm.name === name);
    if (found.length > 0 || UNIMPLEMENTED.includes(name)) return found;
    throw configError(`The ${option} algorithm "${name}" is none of ${listNames(known)}.`);
  });
}

/** 0 stands for no algorithm: first if that is preferred, last if it will do, and else not at all. */
function offered({ level, algorithms }: Wish<Algorithm>): number[] {
  const ids = algorithms.map(({ id }) => id);
  return level === "required" ? ids : level === "requested" ? [...ids, 0] : [0, ...ids];
}

function chosen<Kind extends Algorithm>(wish: Wish<Kind>, id: number): Kind | undefined {
  const algorithm = wish.algorithms.find((candidate) => candidate.id === id);
  if (algorithm || (id === 0 && wish.level !== "required")) return algorithm;
  throw id === 0
    ? failure("not-agreed", `\`${wish.option}\` is required, but the server did not agree to it.`)
    : failure(
        "not-offered",
        `The server chose ${wish.option} algorithm ${id}, which was not offered.`,
      );
}

function refusal(errorNum: number, plan: SecurityPlan): DriverError {
  const advice =
    errorNum === WEAK_CLIENT
      ? " It has SQLNET.ALLOW_WEAK_CRYPTO_CLIENTS=FALSE. " +
        (plan.strong
          ? "Connect with TLS, or have that set to TRUE."
          : "Add AES256 to `encryptionTypes` and SHA256 to `checksumTypes`, or leave both unset.")
      : "";
  const [reason, what] =
    errorNum === NO_COMMON_ALGORITHM
      ? ["no-common-algorithm", "shares no encryption or checksum algorithm with this client"]
      : errorNum === LEVELS_CONFLICT
        ? ["level-conflict", "and this client disagree: one requires what the other rejects"]
        : ["refused", "refused the offer of native encryption"];
  const cause = new OracleError(errorNum, "");
  return failure(
    reason,
    `The server ${what} (${cause.code}). Offered: ${describe(plan)}.${advice}`,
    cause,
  );
}

function describe({ encryption, checksum }: SecurityPlan): string {
  return [encryption, checksum]
    .map(
      ({ option, level, algorithms }) => `${option} ${level} (${listNames(algorithms) || "none"})`,
    )
    .join(", ");
}

function listNames(algorithms: readonly Algorithm[]): string {
  return algorithms.map(({ name }) => name).join(", ");
}

function failure(reason: string, message: string, cause?: Error): DriverError {
  return new DriverError("ENCRYPTION", message, { reason, cause });
}
