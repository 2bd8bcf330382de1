import {
  type Cipher,
  createCipheriv,
  createDecipheriv,
  createHash,
  createPrivateKey,
  type Decipher,
  getCiphers,
  pbkdf2,
  randomFillSync,
  sign,
} from "node:crypto";
import {
  AES_BLOCK_SIZE,
  type BlockCipher,
  type Crypto,
  type Primitives,
} from "../../protocol/crypto.js";

/** A Buffer's `slice` shares memory where a Uint8Array's copies, so none leaves this file. */
function plain(buffer: Uint8Array): Uint8Array {
  return new Uint8Array(buffer.buffer, buffer.byteOffset, buffer.length);
}

function transform(cipher: Cipher | Decipher, data: Uint8Array): Uint8Array {
  cipher.setAutoPadding(false);
  const head = cipher.update(data);
  // Some runtimes hold the last block back until the end.
  const tail = cipher.final();
  return plain(tail.length === 0 ? head : Buffer.concat([head, tail]));
}

function blockCipher(choose: (key: Uint8Array) => [name: string, key: Uint8Array]): BlockCipher {
  return {
    encrypt: (key, iv, data) => transform(createCipheriv(...choose(key), iv), data),
    decrypt: (key, iv, data) => transform(createDecipheriv(...choose(key), iv), data),
  };
}

const nativeAes = /* @__PURE__ */ blockCipher((key) => [`aes-${key.length * 8}-cbc`, key]);

/** Deno has AES-192, which the 11g verifier needs, block by block but not in CBC mode. */
export const chainedAes192: BlockCipher = {
  encrypt(key, iv, data) {
    const cipher = createCipheriv("aes-192-ecb", key, null).setAutoPadding(false);
    const sealed = new Uint8Array(data.length);
    for (let at = 0, previous = iv; at < data.length; at += AES_BLOCK_SIZE) {
      previous = cipher.update(previous.map((byte, index) => byte ^ data[at + index]!));
      sealed.set(previous, at);
    }
    return sealed;
  },
  decrypt(key, iv, data) {
    const previous = Buffer.concat([iv, data]);
    const blocks = transform(createDecipheriv("aes-192-ecb", key, null), data);
    return blocks.map((byte, at) => byte ^ previous[at]!);
  },
};

let hasAes192: boolean | undefined;

function aesFor(key: Uint8Array): BlockCipher {
  if (key.length * 8 !== 192) return nativeAes;
  hasAes192 ??= getCiphers().includes("aes-192-cbc");
  return hasAes192 ? nativeAes : chainedAes192;
}

export const nodePrimitives: Primitives = {
  hash(name, ...parts) {
    const hash = createHash(name);
    for (const part of parts) hash.update(part);
    return plain(hash.digest());
  },
  aes: {
    encrypt: (key, iv, data) => aesFor(key).encrypt(key, iv, data),
    decrypt: (key, iv, data) => aesFor(key).decrypt(key, iv, data),
  },
  // OpenSSL 3 has no single DES, but triple DES with one key three times over is the same cipher.
  des: /* @__PURE__ */ blockCipher((key) => ["des-ede3-cbc", Buffer.concat([key, key, key])]),
};

/** Cryptography from `node:crypto`. */
export const nodeCrypto: Crypto = {
  randomBytes: (size) => randomFillSync(new Uint8Array(size)),
  digest: async (name, data) => nodePrimitives.hash(name, data),
  encrypt: async (key, blocks) =>
    nodePrimitives.aes.encrypt(key, new Uint8Array(AES_BLOCK_SIZE), blocks),
  decrypt: async (key, blocks) =>
    nodePrimitives.aes.decrypt(key, new Uint8Array(AES_BLOCK_SIZE), blocks),
  primitives: async () => nodePrimitives,
  pbkdf2: (secret, salt, rounds, size) =>
    new Promise((resolve, reject) => {
      pbkdf2(secret, salt, rounds, size, "sha512", (error, key) =>
        error ? reject(error) : resolve(plain(key)),
      );
    }),
  async signRsa(privateKey, data) {
    const key = createPrivateKey({ key: Buffer.from(privateKey), format: "der", type: "pkcs8" });
    if (key.asymmetricKeyType !== "rsa") throw new TypeError("The key is not an RSA key.");
    return plain(sign("sha256", data, key));
  },
};
