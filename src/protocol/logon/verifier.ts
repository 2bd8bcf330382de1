import { concatBytes, equalBytes, fromHex, toHex } from "../../bytes/arrays.js";
import { encodeUtf8 } from "../../bytes/utf8.js";
import { DriverError, ProtocolError } from "../../errors.js";
import {
  AES_BLOCK_SIZE,
  type Crypto,
  DES_BLOCK_SIZE,
  padWithZeros,
  type Primitives,
} from "../crypto.js";
import type { LogonReply, Pair } from "./messages.js";

/** The flags of AUTH_VFR_DATA: which hash of the password the server holds. */
const enum Verifier {
  V10g = 0x0939,
  V11g = 0x1b25,
  V11gOther = 0xb152,
  V12c = 0x4815,
}

/** Real servers ask for 4096 and 3. A million take about a second. */
const MAX_ROUNDS = 1_000_000;
const MAX_SALT_SIZE = 64;
const SHORT_KEY_SIZE = 32;
const LONG_KEY_SIZE = 48;
/** A long session key that is padded ends with this many bytes of this value. */
const KEY_PADDING = 8;
const STRETCHED_SIZE = 64;
const KEY_SIZE_12C = 32;
const KEY_SIZE_11G = 24;
const FIRST_DES_KEY = "0123456789abcdef";

export interface PasswordLogon {
  /** As written, with any quotes. */
  readonly user: string;
  readonly password: string;
  readonly allow10g: boolean;
  /** The server cannot do without padding on an 11g session key, as before 11.2.0.2. */
  readonly paddedKeys: boolean;
}

interface PasswordHash {
  /** Its length is also that of the combined key. */
  readonly key: Uint8Array;
  /** The 12c verifier's PBKDF2 of the password. The server is sent it to be spared the rounds. */
  readonly stretched?: Uint8Array;
}

/** The key that both sides hold once each has decrypted the other's half. */
export class CombinedKey {
  readonly #crypto: Crypto;
  readonly #key: Uint8Array;

  constructor(crypto: Crypto, key: Uint8Array) {
    this.#crypto = crypto;
    this.#key = key;
  }

  /** For native encryption to fold into its own keys. */
  get bytes(): Uint8Array {
    return this.#key;
  }

  /** Encrypts whole blocks behind one random block, as hexadecimal. */
  async seal(blocks: Uint8Array): Promise<string> {
    const salted = concatBytes([this.#crypto.randomBytes(AES_BLOCK_SIZE), blocks]);
    return upperHex(await this.#crypto.encrypt(this.#key, salted));
  }

  sealPassword(password: string): Promise<string> {
    const bytes = encodeUtf8(password);
    const padding = AES_BLOCK_SIZE - (bytes.length % AES_BLOCK_SIZE);
    return this.seal(concatBytes([bytes, new Uint8Array(padding).fill(padding)]));
  }

  /** Throws unless the server has shown that it holds this key, and so the password's hash. */
  async checkProof(reply: LogonReply): Promise<void> {
    const proof = fromHex(reply.text("AUTH_SVR_RESPONSE"))?.subarray(0, 2 * AES_BLOCK_SIZE);
    if (proof?.length === 2 * AES_BLOCK_SIZE) {
      const plain = await this.#crypto.decrypt(this.#key, proof);
      if (equalBytes(plain.subarray(AES_BLOCK_SIZE), encodeUtf8("SERVER_TO_CLIENT"))) return;
    }
    throw new DriverError(
      "AUTHENTICATION",
      "The server did not prove that it knows the password, so it may not be the real database.",
      { reason: "bad-server-proof" },
    );
  }
}

/** Returns the pairs that prove the password, and the key that they are sealed with. */
export async function answerChallenge(
  crypto: Crypto,
  challenge: LogonReply,
  logon: PasswordLogon,
): Promise<{ pairs: Pair[]; key: CombinedKey }> {
  const sealedHalf = readHex(challenge, "AUTH_SESSKEY");
  if (sealedHalf.length !== SHORT_KEY_SIZE && sealedHalf.length !== LONG_KEY_SIZE) {
    throw new ProtocolError(`The server's session key has ${sealedHalf.length} bytes.`);
  }
  // The first draw of a process is slow, so it is made while the password is being hashed.
  const hashing = hashPassword(crypto, challenge, logon);
  const clientHalf = crypto.randomBytes(sealedHalf.length);
  const hash = await hashing;
  const serverHalf = await crypto.decrypt(hash.key, sealedHalf);
  if (logon.paddedKeys && clientHalf.length === LONG_KEY_SIZE) {
    clientHalf.fill(KEY_PADDING, -KEY_PADDING);
  }
  const size = hash.key.length;
  // Oracle's thin drivers combine long halves the old way, whether or not a salt comes with them.
  const usesPbkdf2 = serverHalf.length === SHORT_KEY_SIZE && challenge.text("AUTH_PBKDF2_CSK_SALT");
  const combined = usesPbkdf2
    ? await crypto.pbkdf2(
        encodeUtf8(upperHex(clientHalf.subarray(0, size)) + upperHex(serverHalf.subarray(0, size))),
        readHex(challenge, "AUTH_PBKDF2_CSK_SALT"),
        readRounds(challenge, "AUTH_PBKDF2_SDER_COUNT"),
        size,
      )
    : combineWithMd5(await crypto.primitives(), clientHalf, serverHalf, size);
  const key = new CombinedKey(crypto, combined);
  const pairs: Pair[] = [
    ["AUTH_SESSKEY", upperHex(await crypto.encrypt(hash.key, clientHalf)), 1],
    ["AUTH_PBKDF2_SPEEDY_KEY", hash.stretched && (await key.seal(hash.stretched))],
    ["AUTH_PASSWORD", await key.sealPassword(logon.password)],
  ];
  return { pairs, key };
}

async function hashPassword(
  crypto: Crypto,
  challenge: LogonReply,
  logon: PasswordLogon,
): Promise<PasswordHash> {
  const verifier = challenge.flags("AUTH_VFR_DATA");
  const password = encodeUtf8(logon.password);
  const salt = readHex(challenge, "AUTH_VFR_DATA");
  if (verifier === Verifier.V12c) {
    const stretched = await crypto.pbkdf2(
      password,
      concatBytes([salt, encodeUtf8("AUTH_PBKDF2_SPEEDY_KEY")]),
      readRounds(challenge, "AUTH_PBKDF2_VGEN_COUNT"),
      STRETCHED_SIZE,
    );
    const digest = await crypto.digest("sha512", concatBytes([stretched, salt]));
    return { key: digest.subarray(0, KEY_SIZE_12C), stretched };
  }
  if (verifier === Verifier.V11g || verifier === Verifier.V11gOther) {
    const digest = await crypto.digest("sha1", concatBytes([password, salt]));
    return { key: padWithZeros(digest, KEY_SIZE_11G) };
  }
  if (verifier !== Verifier.V10g) {
    throw new DriverError(
      "UNSUPPORTED",
      `The account has a password verifier of the unknown type 0x${verifier.toString(16)}.`,
      { reason: "unknown-verifier" },
    );
  }
  if (!logon.allow10g) {
    throw new DriverError(
      "AUTHENTICATION",
      "The server asks for the weak 10g password verifier. " +
        "Have the password set again, which makes a newer one, or pass `allow10gVerifier: true`.",
      { reason: "10g-verifier" },
    );
  }
  return {
    key: padWithZeros(
      hash10g(await crypto.primitives(), logon.user, logon.password),
      AES_BLOCK_SIZE,
    ),
  };
}

/** The last block of two DES passes over the name and password in upper-case UTF-16. */
export function hash10g({ des }: Primitives, user: string, password: string): Uint8Array {
  if (!des) {
    throw new DriverError("UNSUPPORTED", "The 10g verifier needs DES, which this runtime lacks.", {
      reason: "no-des",
    });
  }
  // Oracle maps letter by letter, so "ß" does not become "SS".
  const text = (user.replaceAll('"', "") + password).replace(/[^]/g, (letter) =>
    letter.toUpperCase().length === 1 ? letter.toUpperCase() : letter,
  );
  const units = Uint8Array.from({ length: text.length * 2 }, (_, at) =>
    at % 2 === 0 ? text.charCodeAt(at >> 1) >> 8 : text.charCodeAt(at >> 1),
  );
  const blocks = padWithZeros(units, DES_BLOCK_SIZE);
  const pass = (key: Uint8Array): Uint8Array =>
    des.encrypt(key, new Uint8Array(DES_BLOCK_SIZE), blocks).subarray(-DES_BLOCK_SIZE);
  return pass(pass(fromHex(FIRST_DES_KEY)!));
}

/** Before PBKDF2: the halves are mixed, and MD5 is taken of bytes 16 to 32 and of 32 to 40. */
function combineWithMd5(
  crypto: Primitives,
  clientHalf: Uint8Array,
  serverHalf: Uint8Array,
  size: number,
): Uint8Array {
  if (size > AES_BLOCK_SIZE && serverHalf.length !== LONG_KEY_SIZE) {
    throw new ProtocolError("The server's challenge lacks AUTH_PBKDF2_CSK_SALT.");
  }
  const mixed = clientHalf.map((byte, at) => byte ^ serverHalf[at]!);
  const digests = [mixed.subarray(16, 32), mixed.subarray(32, 40)].map((part) =>
    crypto.hash("md5", part),
  );
  return concatBytes(digests).subarray(0, size);
}

function readHex(challenge: LogonReply, key: string): Uint8Array {
  const text = challenge.text(key);
  const bytes = text.length > 2 * MAX_SALT_SIZE ? undefined : fromHex(text);
  if (!bytes) throw new ProtocolError(`The server's ${key} is malformed.`);
  return bytes;
}

function readRounds(challenge: LogonReply, key: string): number {
  const rounds = challenge.integer(key);
  if (rounds >= 1 && rounds <= MAX_ROUNDS) return rounds;
  throw new ProtocolError(`The server's ${key} is ${rounds}; 1 to ${MAX_ROUNDS} are allowed.`);
}

function upperHex(bytes: Uint8Array): string {
  return toHex(bytes).toUpperCase();
}
