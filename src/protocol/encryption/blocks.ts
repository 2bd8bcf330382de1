import { fromHex } from "../../bytes/arrays.js";
import { AES_BLOCK_SIZE, type BlockCipher, DES_BLOCK_SIZE, type Primitives } from "../crypto.js";
import type { CipherAlgorithm, SessionKeys } from "./algorithms.js";

const DES_IV = "0123456789abcdef";

/** One side's block cipher, with its key and whatever it carries from packet to packet. */
export interface Blocks {
  readonly size: number;
  encrypt(blocks: Uint8Array): Uint8Array;
  decrypt(blocks: Uint8Array): Uint8Array;
  reset(): void;
}

/** Every packet starts from the same IV, which in the older scheme is all zeros. */
export function aesBlocks(
  { aes }: Primitives,
  { keySize }: CipherAlgorithm,
  keys: SessionKeys,
): Blocks {
  const key = keys.secret.subarray(0, keySize);
  const iv = keys.strong ? keys.iv.subarray(0, AES_BLOCK_SIZE) : new Uint8Array(AES_BLOCK_SIZE);
  return {
    size: AES_BLOCK_SIZE,
    encrypt: (blocks) => aes.encrypt(key, iv, blocks),
    decrypt: (blocks) => aes.decrypt(key, iv, blocks),
    reset() {},
  };
}

/**
 * One CBC chain runs through both directions, and starts again at each reset. The side that then
 * sends first runs DES forwards even to decrypt, so the other runs it backwards even to encrypt.
 */
export function desBlocks(des: BlockCipher, { secret }: SessionKeys): Blocks {
  const key = secret.subarray(0, DES_BLOCK_SIZE);
  const zeros = new Uint8Array(DES_BLOCK_SIZE);
  const iv = fromHex(DES_IV)!;
  let chain = iv;
  let direction: "encrypt" | "decrypt" | undefined;
  const chained = (block: Uint8Array): Uint8Array => block.map((byte, at) => byte ^ chain[at]!);
  return {
    size: DES_BLOCK_SIZE,
    encrypt: (blocks) =>
      mapBlocks(
        blocks,
        (block) => (chain = des[(direction ??= "encrypt")](key, zeros, chained(block))),
      ),
    decrypt: (blocks) =>
      mapBlocks(blocks, (block) => {
        const plain = chained(des[(direction ??= "decrypt")](key, zeros, block));
        chain = Uint8Array.from(block);
        return plain;
      }),
    reset() {
      chain = iv;
      direction = undefined;
    },
  };
}

function mapBlocks(blocks: Uint8Array, map: (block: Uint8Array) => Uint8Array): Uint8Array {
  const result = new Uint8Array(blocks.length);
  for (let at = 0; at < blocks.length; at += DES_BLOCK_SIZE) {
    result.set(map(blocks.subarray(at, at + DES_BLOCK_SIZE)), at);
  }
  return result;
}
