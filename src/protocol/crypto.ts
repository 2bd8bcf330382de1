export type HashName = "md5" | "sha1" | "sha256" | "sha384" | "sha512";

/** A block cipher in CBC mode with no padding: `data` is whole blocks, and so is the result. */
export interface BlockCipher {
  encrypt(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Uint8Array;
  decrypt(key: Uint8Array, iv: Uint8Array, data: Uint8Array): Uint8Array;
}

/** What packets pass through, which cannot wait for a promise, and what only old servers need. */
export interface Primitives {
  /** The digest of the parts joined together. */
  hash(name: HashName, ...parts: Uint8Array[]): Uint8Array;
  /** The key's length chooses among AES-128, -192 and -256. */
  readonly aes: BlockCipher;
  /** Single DES, which only opt-in features use, and not every platform has. */
  readonly des?: BlockCipher;
}

/** What logon and native encryption need of a platform. */
export interface Crypto {
  randomBytes(size: number): Uint8Array;
  digest(name: "sha1" | "sha512", data: Uint8Array): Promise<Uint8Array>;
  /** AES-CBC from an IV of zeros, with no padding: `blocks` is one whole block or more. */
  encrypt(key: Uint8Array, blocks: Uint8Array): Promise<Uint8Array>;
  decrypt(key: Uint8Array, blocks: Uint8Array): Promise<Uint8Array>;
  /** May load a library, so it is called only where the rest will not do. */
  primitives(): Promise<Primitives>;
  /** PBKDF2 with HMAC-SHA-512. */
  pbkdf2(secret: Uint8Array, salt: Uint8Array, rounds: number, size: number): Promise<Uint8Array>;
  /** RSASSA-PKCS1-v1_5 with SHA-256, by a key in unencrypted PKCS#8 DER. */
  signRsa(privateKey: Uint8Array, data: Uint8Array): Promise<Uint8Array>;
}

export const AES_BLOCK_SIZE = 16;
export const DES_BLOCK_SIZE = 8;

/** A copy that is filled up with zeros to whole blocks. */
export function padWithZeros(data: Uint8Array, blockSize: number): Uint8Array {
  const padded = new Uint8Array(Math.ceil(data.length / blockSize) * blockSize);
  padded.set(data);
  return padded;
}
