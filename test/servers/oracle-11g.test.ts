import { tableFromArrays } from "apache-arrow";
import { loadArrow } from "orawire/arrow";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  bind,
  connect,
  createLob,
  describeType,
  directLoad,
  setAppContext,
  twoPhase,
} from "../../src/index.js";
import { encodeLobCall, LobOperation } from "../../src/protocol/lob.js";
import { Writer } from "../../src/bytes/writer.js";
import { openLink } from "../../src/net/open.js";
import { OracleType } from "../../src/types/oracle-type.js";
import { hex } from "../support/bytes.js";
import { failureOf, simulated } from "../support/simulated.js";

const on11g = (options) => simulated({ version: "11g", ...options });

test("a pooled server is refused before the logon", async () => {
  const { sim } = await on11g();
  const error = await failureOf(connect(`${sim.url}:pooled`));
  expect(error).toMatchObject({ code: "UNSUPPORTED", reason: "server-too-old" });
  expect(sim.sessions).toHaveLength(1);
});

test.each([
  ["11g", "0101"],
  ["12c", "010100"],
])("application context on %s has the flags %s before its namespace", async (version, flags) => {
  const { sim, db } = await simulated({ version });
  setAppContext(db, "CLIENTCONTEXT", { A: "b" });
  const rows = await db.query("select sys_context('clientcontext', 'a') a from dual");
  expect(rows).toEqual([{ A: "b" }]);
  const [{ bytes }] = sim.requests.at(-1).piggybacks;
  expect(hex(bytes.subarray(3))).toMatch(new RegExp(`^01010d010101${flags}0d434c`));
});

test.each([
  ["11g", 2],
  ["12c", 3],
])("BINARY_INTEGER is declared to %s as type %i", async (version, type) => {
  const { sim, db } = await simulated({ version });
  const rows = await db.query("select :1 n from dual", [bind.as(7, "BINARY_INTEGER")]);
  expect([rows, sim.requests.at(-1).fields.binds[0].type]).toEqual([[{ N: 7 }], type]);
});

describe("LOBs", () => {
  const lobCalls = (sim) => sim.requests.filter(({ name }) => name === "lob");

  test("a whole LOB is read with the amount 0, and a part with its own", async () => {
    const { sim, db } = await on11g();
    const text = "select to_clob('hello') c, to_blob(hextoraw('0102')) b from dual";
    const [{ C, B }] = await db.query(text, [], { lobs: "locator" });
    expect([
      await C.read(),
      hex(await B.read()),
      await C.read(1, 3),
      await C.read(1, 2 ** 31),
    ]).toEqual(["hello", "0102", "ell", "ello"]);
    expect(lobCalls(sim).map(({ fields }) => fields.amount)).toEqual([0, 0, 3, 0]);
  });

  test("a temporary LOB is created as go-ora creates it", async () => {
    const { sim, db } = await on11g();
    const lob = await createLob(db, "BLOB", Uint8Array.of(7));
    const head = "01 0128 00 010a 00 00 01 00 01 020110 01 0101 00 0171 01 000000000000";
    const tail = `0054${"00".repeat(38)} 0101 00 010a`;
    expect(hex(lobCalls(sim)[0].bytes.subarray(3))).toBe(`${head}${tail}`.replaceAll(" ", ""));
    expect(hex(await lob.read())).toBe("07");
    for (const type of ["CLOB", "NCLOB"])
      expect(await (await createLob(db, type, "é😀")).read()).toBe("é😀");
  });

  test.each([
    ["BLOB", Uint8Array.of(7, 8), "0102 0e 02 0708"],
    ["CLOB", "é😀", "0103 0e 06 00e9d83dde00"],
  ])("a write to a %s states its amount ahead of the data", async (type, content, tail) => {
    const { sim, db } = await on11g();
    await createLob(db, type, content);
    expect(hex(lobCalls(sim)[1].bytes)).toMatch(new RegExp(`${tail.replaceAll(" ", "")}$`));
  });

  test("the simulator goes silent or hangs up on the forms of later releases", async () => {
    const { sim } = await on11g();
    async function send(lob) {
      const { channel, call } = await openLink({ connectString: sim.url });
      onTestFinished(() => channel.close(new Error("done")));
      const out = new Writer();
      encodeLobCall(out, call, { locator: new Uint8Array(40), ...lob });
      channel.send(out.view());
      const answer = channel.receive((input) => input.whole((from) => from.uint8()));
      return {
        answer: answer.then(
          () => "answered",
          ({ code }) => code,
        ),
      };
    }
    const read = await send({ operation: LobOperation.Read, offset: 1, amount: 2 ** 32 - 1 });
    const create = await send({
      operation: LobOperation.Create,
      create: { type: 113, charsetId: 873 },
    });
    expect(await create.answer).toBe("CONNECTION_LOST");
    expect(await Promise.race([read.answer, "silent"])).toBe("silent");
  });
});

test("the sizes of elements and attributes are read, and enforced", async () => {
  const { db } = await on11g();
  await db.execute("create type tags_t as table of varchar2(10)");
  await db.execute(
    "create type mixed_t as object (a varchar2(5 char), b nvarchar2(5), d number(4))",
  );
  expect((await describeType(db, "tags_t")).element.size).toBe(10);
  expect((await describeType(db, "mixed_t")).attributes.map(({ size }) => size)).toEqual([
    20, 10, 0,
  ]);
  const tooLong = db.query("select * from table(:1)", [bind.object(["x".repeat(11)], "tags_t")]);
  expect(await failureOf(tooLong)).toMatchObject({ code: "BIND", reason: "too-long" });
});

test("what 11.2 cannot do is refused without a call", async () => {
  const { db, calls } = await on11g();
  for (const name of ["hr.billing.line", "t%rowtype"]) {
    expect((await failureOf(describeType(db, name))).message).toContain("12.1 or later");
  }
  const load = directLoad(db, { table: "t", columns: ["a"] }, [[1]]);
  expect(await failureOf(load)).toMatchObject({ code: "UNSUPPORTED", reason: "server-too-old" });
  expect(calls()).toEqual([]);
});

test.each([
  ["11g", "execute"],
  ["12c", "reexecute"],
])("on %s a statement with a long bind runs again by %s", async (version, call) => {
  const { db, calls } = await simulated({ version });
  await db.execute("create table notes (body clob)");
  for (let run = 0; run < 2; run++)
    await db.execute("insert into notes values (:1)", ["x".repeat(40_000)]);
  expect(calls().at(-1)).toBe(call);
});

test.each([
  ["11g", OracleType.Clob],
  ["12c", OracleType.Varchar],
])("on %s long text with surrogate pairs is bound as type %i", async (version, type) => {
  const { sim, db } = await simulated({ version });
  await db.execute("create table notes (body clob)");
  const insert = "insert into notes values (:1)";
  const lastType = () =>
    sim.requests.findLast(({ name }) => name === "execute").fields.binds[0].type;
  const text = "中😀x".repeat(1100);
  await db.execute(insert, [text]);
  expect(lastType()).toBe(type);
  await db.executeMany(`${insert} `, [["short"], [text]]);
  expect(lastType()).toBe(type);
  expect((await db.query("select body from notes")).map(({ BODY }) => BODY)).toEqual([
    text,
    "short",
    text,
  ]);
  await db.execute(`${insert}  `, [bind.as(text, "LONG")]);
  expect(lastType()).not.toBe(OracleType.Clob);
});

test("a load binds such text as a LOB for a CLOB column, and not for a LONG one", async () => {
  const { sim, db } = await on11g();
  await db.execute("create table notes (body clob, old long)");
  const text = "中😀x".repeat(1100);
  await loadArrow(db, "notes", tableFromArrays({ body: [text], old: [text] }));
  const { binds } = sim.requests.findLast(({ sql }) => /^insert/i.test(sql)).fields;
  expect(binds.map(({ type }) => type)).toEqual([OracleType.Clob, OracleType.Varchar]);
  expect(await db.query("select * from notes")).toEqual([{ BODY: text, OLD: text }]);
});

test.each([
  ["select * from all_plsql_types", "ORA-00942"],
  ["declare c sys_refcursor; begin dbms_sql.return_result(c); end;", "PLS-00302"],
])("%s needs 12.1", async (sql, code) => {
  const { db } = await on11g();
  expect((await failureOf(db.execute(sql))).message).toContain(code);
});

test("a name that may be a package's type is unknown, with a hint", async () => {
  const { db } = await on11g();
  const error = await failureOf(describeType(db, "billing.line"));
  expect(error).toMatchObject({ code: "INVALID_ARGUMENT", reason: "unknown-type" });
  expect(error.message).toContain("12.1 or later");
  expect((await failureOf(describeType(db, "line"))).message).not.toContain("12.1");
});

test.each([
  ["11g", "0207d0"],
  ["12c", "00"],
])("an object is declared to %s with the size %s", async (version, size) => {
  const { sim, db } = await simulated({ version });
  await db.execute("create type tags_t as table of varchar2(10)");
  const { out } = await db.execute("begin :1 := tags_t('a'); end;", [
    bind.out({ object: "tags_t" }),
  ]);
  expect(out).toEqual([["a"]]);
  expect(hex(sim.requests.at(-1).bytes)).toContain(`6d010000${size}0000011010`);
});

test.each([
  ["11g", false],
  ["12c", true],
])("%s is asked for implicit results: %s", async (version, asked) => {
  const { sim, db } = await simulated({ version });
  await db.execute("begin null; end;");
  const flags = asked ? "028000" : "00";
  expect(hex(sim.requests.at(-1).bytes)).toMatch(new RegExp(`01010101(00){7}${flags}000000$`));
});

test("a branch commits in two phases", async () => {
  const { db } = await on11g();
  await db.execute("create table entries (n number)");
  const branch = twoPhase(db);
  await branch.begin({ formatId: 1, globalTransactionId: "g", branchQualifier: "b" });
  await db.execute("insert into entries values (1)");
  expect(await branch.prepare()).toBe(true);
  await branch.commit();
  await db.rollback();
  expect(await db.query("select n from entries")).toEqual([{ N: 1 }]);
});
