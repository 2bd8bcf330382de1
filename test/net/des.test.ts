import { expect, test } from "vitest";
import { nodePrimitives } from "../../src/platform/node/crypto.js";
import { desBlocks } from "../../src/protocol/encryption/blocks.js";
import { hex } from "../support/bytes.js";

// Oracle's JDBC driver encrypted this logoff under this key, straight after a reset.
const KEY = Buffer.from("5fee441174b83d26", "hex");
const PLAIN = "0309070000000000";
const SEALED = "d8b6837e328d2143";

function afterReset() {
  const cipher = desBlocks(nodePrimitives.des, { secret: KEY });
  cipher.encrypt(new Uint8Array(16));
  cipher.reset();
  return cipher;
}

test("a reset starts the chain of DES again", () => {
  expect(hex(afterReset().encrypt(Buffer.from(PLAIN, "hex")))).toBe(SEALED);
});

test("the side that receives first after a reset runs DES backwards, in both directions", () => {
  const cipher = afterReset();
  const sealed = Buffer.from(SEALED, "hex");
  expect(hex(cipher.decrypt(sealed))).toBe(PLAIN);
  // Zeros leave the chain as it is, and the chain is the block that was just received.
  expect(hex(cipher.encrypt(new Uint8Array(8)))).toBe(
    hex(nodePrimitives.des.decrypt(KEY, new Uint8Array(8), sealed)),
  );
});
