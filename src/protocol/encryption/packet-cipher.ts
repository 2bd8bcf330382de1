import { concatBytes, equalBytes, NO_BYTES } from "../../bytes/arrays.js";
import { DriverError } from "../../errors.js";
import { type Primitives, padWithZeros } from "../crypto.js";
import type { PacketCipher } from "../packet.js";
import type { ChecksumAlgorithm, CipherAlgorithm, SessionKeys, Side } from "./algorithms.js";
import { aesBlocks, type Blocks, desBlocks } from "./blocks.js";
import { checksumSecrets } from "./checksum.js";
import { type KeyStream, rc4 } from "./rc4.js";

const RC4_GENERATOR_LABEL = 0x7b;
const RC4_SERVER_MASK = 0xaa;
/** An RC4 key is drawn over bytes that are zero up to here, and spaces from here on. */
const RC4_SPACES_FROM = 15;
const SPACE = 0x20;

/** At least one of `cipher` and `checksum` is present. */
export interface Protection extends SessionKeys {
  readonly cipher: CipherAlgorithm | undefined;
  readonly checksum: ChecksumAlgorithm | undefined;
}

/** A payload is: the data and its checksum, encrypted; a byte of the cipher's; and 1 if the keys are folded, else 0. */
export function createPacketCipher(
  crypto: Primitives,
  protection: Protection,
  side: Side,
): PacketCipher {
  const { cipher, checksum } = protection;
  const layers: PacketCipher[] = [];
  if (checksum) layers.push(checksumLayer(crypto, checksum, protection, side));
  if (cipher?.family === "rc4") layers.push(rc4Layer(cipher, protection, side));
  else if (cipher?.family === "des") layers.push(padded(desBlocks(crypto.des!, protection)));
  else if (cipher) layers.push(padded(aesBlocks(crypto, cipher, protection)));
  return {
    overhead: layers.reduce((sum, layer) => sum + layer.overhead, 1),
    seal: (payload) =>
      withLastByte(
        layers.reduce((bytes, layer) => layer.seal(bytes), payload),
        protection.folded ? 1 : 0,
      ),
    open: (payload) =>
      payload.length <= 1
        ? NO_BYTES
        : layers.reduceRight((bytes, layer) => layer.open(bytes), payload.subarray(0, -1)),
    reset: () => layers.forEach((layer) => layer.reset()),
  };
}

function checksumLayer(
  crypto: Primitives,
  algorithm: ChecksumAlgorithm,
  keys: SessionKeys,
  side: Side,
): PacketCipher {
  const derive = checksumSecrets(crypto, algorithm, keys);
  let secrets = derive();
  const digest = (data: Uint8Array, fromClient: boolean): Uint8Array =>
    crypto.hash(algorithm.hash, data, fromClient ? secrets.fromClient() : secrets.fromServer());
  return {
    overhead: algorithm.size,
    seal: (data) => concatBytes([data, digest(data, side === "client")]),
    open(bytes) {
      const data = bytes.subarray(0, -algorithm.size);
      if (equalBytes(bytes.subarray(data.length), digest(data, side !== "client"))) return data;
      throw damaged();
    },
    reset: () => void (secrets = derive()),
  };
}

/** Pads with zeros to whole blocks. The last byte is one more than their count. */
function padded(cipher: Blocks): PacketCipher {
  return {
    overhead: cipher.size,
    seal(data) {
      const blocks = cipher.encrypt(padWithZeros(data, cipher.size));
      return withLastByte(blocks, blocks.length - data.length + 1);
    },
    open(bytes) {
      const blocks = bytes.subarray(0, -1);
      const trailer = bytes[blocks.length]!;
      const fits = trailer >= 1 && trailer <= Math.min(cipher.size, bytes.length);
      if (blocks.length % cipher.size !== 0 || !fits) throw damaged();
      return cipher.decrypt(blocks).subarray(0, bytes.length - trailer);
    },
    reset: cipher.reset,
  };
}

function rc4Layer({ keySize }: CipherAlgorithm, keys: SessionKeys, side: Side): PacketCipher {
  const generator = rc4(
    concatBytes([keys.secret.subarray(-keySize), Uint8Array.of(RC4_GENERATOR_LABEL), keys.iv]),
  );
  let sending: KeyStream;
  let receiving: KeyStream;
  const reset = (): void => {
    const key = mask(new Uint8Array(keySize).fill(SPACE, RC4_SPACES_FROM), generator);
    const fromClient = rc4(key);
    key[keySize - 1]! ^= RC4_SERVER_MASK;
    const fromServer = rc4(key);
    [sending, receiving] = side === "client" ? [fromClient, fromServer] : [fromServer, fromClient];
  };
  reset();
  return {
    overhead: 1,
    seal: (data) => withLastByte(mask(data, sending), 0),
    open: (bytes) => mask(bytes.subarray(0, -1), receiving),
    reset,
  };
}

function mask(data: Uint8Array, stream: KeyStream): Uint8Array {
  return stream(data.length).map((byte, at) => byte ^ data[at]!);
}

function withLastByte(bytes: Uint8Array, last: number): Uint8Array {
  return concatBytes([bytes, Uint8Array.of(last)]);
}

function damaged(): DriverError {
  return new DriverError(
    "ENCRYPTION",
    "A packet failed its integrity check: it was damaged or changed on the way.",
    { reason: "bad-checksum" },
  );
}
