import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import oracledb from "oracledb";
import { beforeEach, expect, test } from "vitest";
import { describeVersions, errorOf, sendRaw, start } from "../support.js";

const { BIND_INOUT, BIND_OUT, BLOB, BUFFER, CLOB, NUMBER, STRING } = oracledb;
const TEXT = "naïve 😀 ".repeat(3000);
const BYTES = Buffer.from(Array.from({ length: 70000 }, (_, at) => at % 251));

/** A LOB operation that Oracle's Node driver has no method for. It gives the reply's flag. */
async function operate(db, operation, source, { target, offsets = [0, 0], amount, flag } = {}) {
  const locators = [source, target].map((lob) => lob?._impl._locator ?? Buffer.alloc(0));
  let answer;
  const write = (out) => {
    for (const { length } of locators) {
      out.pointer(length > 0);
      out.ub4(length);
    }
    out.raw(Uint8Array.of(0, 0, 0, 0, flag ? 1 : 0));
    out.ub4(operation);
    out.uint16(0);
    for (const offset of offsets) out.ub8(offset);
    out.pointer(amount !== undefined);
    out.raw(Buffer.concat([Buffer.alloc(6), ...locators]));
    if (amount !== undefined) out.ub8(amount);
  };
  await sendRaw(db, 96, write, (input) => {
    input.readBytes(locators[0].length + locators[1].length);
    if (amount !== undefined) answer = input.readSB8();
    if (flag) answer = input.readUInt8();
  });
  return answer;
}

describeVersions("LOBs", (w) => {
  beforeEach(async () => {
    await w.sim.execute("create table t (id number, c clob, n nclob, b blob)");
    await w.sim.execute("insert into t values (1, :1, :2, :3)", [TEXT, "é😀", BYTES]);
    await w.sim.execute("insert into t values (2, empty_clob(), null, null)");
  });
  const stored = async (id) =>
    (await w.sim.execute("select c from t where id = :1", [id])).rows[0].C;

  test("columns come as locators that know their length", async () => {
    const [[c, n, b], [empty, ...nulls]] = await w.rows("select c, n, b from t order by id");
    expect([c.length, n.length, b.length, empty.length]).toEqual([TEXT.length, 3, BYTES.length, 0]);
    expect([await c.getData(), await n.getData(), await c.getData(7, 2)]).toEqual([
      TEXT,
      "é😀",
      "😀",
    ]);
    expect(BYTES.equals(await b.getData())).toBe(true);
    expect(nulls).toEqual([null, null]);
  });

  test("columns come inline when so defined, again on a later execute", async () => {
    const fetchTypeHandler = ({ name }) => ({ type: name === "B" ? BUFFER : STRING });
    for (const expected of [["execute", "execute", "fetch"], ["execute"]]) {
      const [first, second] = await w.rows("select c, n, b from t order by id", [], {
        fetchTypeHandler,
      });
      expect([first[0], first[1], BYTES.equals(first[2]), second]).toEqual([
        TEXT,
        "é😀",
        true,
        [null, null, null],
      ]);
      expect(w.calls()).toEqual(expected);
    }
  });

  test("DELETE returns the LOBs that the row had", async () => {
    const { outBinds } = await w.db.execute(
      "delete from t where id = 1 returning c, b into :c, :b",
      { c: { dir: BIND_OUT, type: CLOB }, b: { dir: BIND_OUT, type: BLOB } },
      { autoCommit: true },
    );
    expect(await outBinds.c[0].getData()).toBe(TEXT);
    expect(BYTES.equals(await outBinds.b[0].getData())).toBe(true);
  });

  test("a returned locator writes through to its row", async () => {
    const insert = "insert into t (id, c) values (3, empty_clob()) returning c into :c";
    const { outBinds } = await w.db.execute(insert, { c: { dir: BIND_OUT, type: CLOB } });
    await pipeline(Readable.from(["ab", "cd", "ef"]), outBinds.c[0]);
    await w.db.commit();
    expect(await stored(3)).toBe("abcdef");
  });

  test("a write needs the row's lock, in the locator's own transaction", async () => {
    const [[unlocked]] = await w.rows("select c from t where id = 1");
    expect(await errorOf(unlocked._impl.write(1, "x"))).toBe(22920);
    const [[locked]] = await w.rows("select c from t where id = 1 for update");
    await locked._impl.trim(5);
    await locked._impl.write(8, "!");
    expect(await errorOf(locked._impl.trim(9))).toBe(22926);
    await w.db.commit();
    expect(await errorOf(locked._impl.write(1, "x"))).toBe(22990);
    expect(await stored(1)).toBe("naïve  !");
  });

  test("a rollback undoes a write", async () => {
    const [[lob]] = await w.rows("select c from t where id = 2 for update");
    await lob._impl.write(1, "draft");
    await w.db.rollback();
    expect(await w.rows("select length(c) from t where id = 2")).toEqual([[0]]);
  });

  test("a temporary LOB can be bound, and is freed with the next call", async () => {
    const lob = await w.db.createLob(BLOB);
    await lob._impl.write(1, BYTES);
    await w.db.execute("update t set b = :1 where id = 2", [lob]);
    expect(w.sim.sessions[0].temporaryLobs).toBe(1);
    lob._impl.close();
    expect(await w.rows("select length(b) from t where id = 2")).toEqual([[BYTES.length]]);
    expect(w.sim.sessions[0].temporaryLobs).toBe(0);
    expect(await errorOf(lob._impl.read(1, 1))).toBe(22922);
  });

  test("open, close, length, append, copy and free", async () => {
    const [a, b] = [await w.db.createLob(CLOB), await w.db.createLob(CLOB)];
    await a._impl.write(1, "abc");
    await operate(w.db, 0x8000, a, { amount: 1 });
    expect(await operate(w.db, 0x11000, a, { flag: true })).toBe(1);
    expect(await errorOf(a._impl.write(1, "x"))).toBe(22294);
    await operate(w.db, 0x10000, a);
    expect(await errorOf(operate(w.db, 0x10000, a))).toBe(22289);
    await operate(w.db, 0x80, a, { target: b });
    await operate(w.db, 0x04, a, { target: b, offsets: [2, 5], amount: 2 });
    expect(await b._impl.read(1, 99)).toBe("abc bc");
    expect(await operate(w.db, 0x01, b, { amount: 0 })).toBe(6);
    await operate(w.db, 0x111, a);
    expect(w.sim.sessions[0].temporaryLobs).toBe(1);
  });

  test("a bad mode cannot open a LOB, and closing it names no operation", async () => {
    const [[lob]] = await w.rows("select c from t where id = 1");
    for (const amount of [0, 11]) {
      const refusal = await errorOf(operate(w.db, 0x8000, lob, { amount }));
      expect(refusal).toBe(w.version === "23ai" ? 64219 : 24801);
    }
    await expect(operate(w.db, 0x10000, lob)).rejects.toThrow("cannot perform  operation on");
  });

  test("the chunk size of a stored LOB depends on the release", async () => {
    const [[lob, inSql]] = await w.rows("select c, dbms_lob.getchunksize(c) from t where id = 1");
    const size = w.version === "23ai" ? 8060 : 8132;
    const asked = await operate(w.db, 0x4000, lob, { amount: 0 });
    expect([lob.chunkSize, asked, inSql]).toEqual([size, size, size]);
  });

  test("a write or a trim is seen only through the locator that it returns, or a new one", async () => {
    await w.sim.execute("update t set c = 'draft' where id = 2");
    const select = async () => (await w.rows("select c from t where id = 2 for update"))[0][0];
    const read = (lob) => lob._impl.read(1, 99);
    const [first, writer] = [await select(), await select()];
    expect(first._impl._locator.toString("hex", 0, 6)).toBe("00700002020c");
    await writer._impl.write(1, "final");
    await writer._impl.write(6, "!");
    const [second, trimmer] = [await select(), await select()];
    await trimmer._impl.trim(3);
    expect([await read(first), await read(second)]).toEqual(["draft", "final!"]);
    expect([await read(trimmer), await read(await select())]).toEqual(["fin", "fin"]);
    await first._impl.write(4, "e");
    expect(await read(first)).toBe("fine");
  });

  test("asking whether a BFILE exists, with no room for the answer, ends the session", async () => {
    w.sim.addFile("DOCS", "a.txt", "hello");
    const [[file]] = await w.rows("select bfilename('DOCS', 'a.txt') from dual");
    const asked = operate(w.db, 0x800, file, { offsets: [1, 0], amount: 1 });
    await expect(asked).rejects.toThrow("[kpolob:lobnull 0]");
  });

  test("DBMS_LOB changes a row's LOB in place", async () => {
    const [[lob]] = await w.rows("select c from t where id = 2 for update");
    await lob._impl.write(1, "abcdef");
    const binds = {
      lob: { dir: BIND_INOUT, type: CLOB, val: lob },
      n: { dir: BIND_INOUT, type: NUMBER, val: 9 },
    };
    const block =
      "begin dbms_lob.erase(:lob, :n, 5); dbms_lob.append(:lob, 'g'); dbms_lob.copy(:lob, 'XY', 1); end;";
    expect((await w.db.execute(block, binds)).outBinds.n).toBe(2);
    await w.db.commit();
    expect(await stored(2)).toBe("Xbcd  g");
  });

  test("a BFILE is read once it is open", async () => {
    w.sim.addFile("DOCS", "a.txt", "hello");
    const [[file, missing]] = await w.rows(
      "select bfilename('DOCS', 'a.txt'), bfilename('DOCS', 'b') from dual",
    );
    expect(file.getDirFileName()).toEqual({ dirName: "DOCS", fileName: "a.txt" });
    expect([await file.fileExists(), await missing.fileExists()]).toEqual([true, false]);
    expect(await errorOf(file._impl.read(1, 5))).toBe(22289);
    expect(String(await file.getData())).toBe("hello");
    expect(await errorOf(missing.getData())).toBe(22288);
  });

  test("a cached LOB query is parsed again when its table is replaced", async () => {
    await w.rows("select c from t");
    await w.sim.execute("drop table t");
    await w.sim.execute("create table t as select 5 c from dual");
    w.calls();
    expect(await w.rows("select c from t")).toEqual([[5]]);
    expect(w.sim.requests.map(({ fields }) => fields.sql).slice(0, 2)).toEqual([
      undefined,
      "select c from t",
    ]);
  });
});

test("a single-byte database sends CLOB text in the client's character set", async () => {
  const { db, sim } = await start({ charsetId: 178 });
  const lob = await db.createLob(CLOB);
  await lob._impl.write(1, "née");
  expect(Buffer.from(sim.requests.at(-1).fields.data).toString()).toBe("née");
  expect(await lob._impl.read(2, 1)).toBe("é");
});

test("a failed fetch leaves none of its temporary LOBs behind", async () => {
  const { db, sim } = await start();
  sim.script(/./, { columns: { C: "CLOB" }, rows: [["a"], [true]] });
  expect(await errorOf(db.execute("select c from t"))).toBe(6502);
  expect(sim.sessions[0].temporaryLobs).toBe(0);
});
