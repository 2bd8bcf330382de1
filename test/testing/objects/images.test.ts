import { expect, test, vi } from "vitest";
import { Writer } from "../../../src/bytes/writer.js";
import { bind } from "../../../src/index.js";
import { ServerLink } from "../../../src/testing/listener/index.js";
import { writeObject } from "../../../src/testing/wire/objects.js";
import { hex } from "../../support/bytes.js";
import { simulated } from "../../support/simulated.js";

/** What a call returns, and the bytes that the server sent during it. */
async function watch(call) {
  const send = vi.spyOn(ServerLink.prototype, "send");
  try {
    const result = await call();
    return { result, sent: send.mock.calls.map(([bytes]) => hex(bytes)).join("") };
  } finally {
    send.mockRestore();
  }
}

const ascii = (text) => Buffer.from(text).toString("hex");

test("a small object has the image that real servers send", async () => {
  const { db } = await simulated();
  await db.execute("create type addr_t as object (street varchar2(9), zip number, code char(2))");
  const { result, sent } = await watch(() =>
    db.query("select addr_t('Main St', 12345, 'US') a from dual"),
  );
  expect(result).toEqual([{ A: { STREET: "Main St", ZIP: 12345, CODE: "US" } }]);
  expect(sent).toContain(`84011307${ascii("Main St")}04c302182e02${ascii("US")}`);
});

test.each(["11g", "23ai"])("so has a VARRAY on %s", async (version) => {
  const { db } = await simulated({ version });
  await db.execute("create type lines_t as varray(5) of varchar2(20)");
  const { result, sent } = await watch(() =>
    db.execute("begin :1 := lines_t('from plsql', null); end;", [bind.out({ object: "lines_t" })]),
  );
  expect(result.out).toEqual([["from plsql", null]]);
  expect(sent).toContain(`880113010300020a${ascii("from plsql")}ff`);
});

test.each([
  [241, "8401f5f1"],
  [242, "8401fe000000faf2"],
])("an attribute of %i bytes makes the header %s", async (size, header) => {
  const { db } = await simulated();
  await db.execute("create type note_t as object (text varchar2(300))");
  const TEXT = "x".repeat(size);
  const { result, sent } = await watch(() => db.query("select note_t(:1) n from dual", [TEXT]));
  expect(result).toEqual([{ N: { TEXT } }]);
  expect(sent).toContain(`${header}7878`);
});

test("a large image comes in chunks of 2,000 bytes", () => {
  const out = new Writer();
  writeObject(out, { wideChunks: true }, { schema: "A", name: "B" }, Buffer.alloc(3026, 0x78));
  expect(hex(out.view())).toMatch(/fe0207d0(78){2000}020402(78){1026}00$/);
});
