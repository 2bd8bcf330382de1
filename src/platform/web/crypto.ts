import { concatBytes, NO_BYTES } from "../../bytes/arrays.js";
import { AES_BLOCK_SIZE, type Crypto } from "../../protocol/crypto.js";

const RSA = { name: "RSASSA-PKCS1-v1_5", hash: "SHA-256" };
/** Browsers built on Chromium have no AES-192, which the 11g verifier uses. */
const AES_192_KEY_SIZE = 24;

/** WebCrypto takes no view of shared memory, and the types cannot tell that these are not. */
const own = (bytes: Uint8Array): Uint8Array<ArrayBuffer> => new Uint8Array(bytes);
const zeroIv = (): Uint8Array => new Uint8Array(AES_BLOCK_SIZE);

/** WebCrypto's CBC always adds a block of padding, and always takes one off. */
async function padded(
  direction: "encrypt" | "decrypt",
  secret: Uint8Array,
  iv: Uint8Array,
  data: Uint8Array,
): Promise<Uint8Array> {
  const key = await crypto.subtle.importKey("raw", own(secret), "AES-CBC", false, [direction]);
  return new Uint8Array(
    await crypto.subtle[direction]({ name: "AES-CBC", iv: own(iv) }, key, own(data)),
  );
}

const primitives: Crypto["primitives"] = async () =>
  (await import("./crypto-primitives.js")).webPrimitives;

/** Cryptography from WebCrypto. A logon with the 12c verifier needs nothing else. */
export const webCrypto: Crypto = {
  randomBytes: (size) => crypto.getRandomValues(new Uint8Array(size)),
  digest: async (name, data) =>
    new Uint8Array(await crypto.subtle.digest(name.replace("sha", "SHA-"), own(data))),
  async encrypt(key, blocks) {
    if (key.length === AES_192_KEY_SIZE)
      return (await primitives()).aes.encrypt(key, zeroIv(), blocks);
    return (await padded("encrypt", key, zeroIv(), blocks)).slice(0, blocks.length);
  },
  async decrypt(key, blocks) {
    if (key.length === AES_192_KEY_SIZE)
      return (await primitives()).aes.decrypt(key, zeroIv(), blocks);
    const padding = await padded("encrypt", key, blocks.subarray(-AES_BLOCK_SIZE), NO_BYTES);
    return padded("decrypt", key, zeroIv(), concatBytes([blocks, padding]));
  },
  primitives,
  async pbkdf2(secret, salt, iterations, size) {
    const key = await crypto.subtle.importKey("raw", own(secret), "PBKDF2", false, ["deriveBits"]);
    const method = { name: "PBKDF2", hash: "SHA-512", salt: own(salt), iterations };
    return new Uint8Array(await crypto.subtle.deriveBits(method, key, size * 8));
  },
  async signRsa(privateKey, data) {
    const key = await crypto.subtle.importKey("pkcs8", own(privateKey), RSA, false, ["sign"]);
    return new Uint8Array(await crypto.subtle.sign(RSA, key, own(data)));
  },
};
