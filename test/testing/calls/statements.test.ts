import oracledb from "oracledb";
import { beforeEach, expect, test } from "vitest";
import { connectTo, describeVersions, errorOf, start } from "../support.js";

const { BIND_OUT, NUMBER, STRING } = oracledb;

describeVersions(
  "statements",
  (w) => {
    beforeEach(() => w.sim.execute("create table t (id number(9) primary key, name varchar2(30))"));
    const fill = (count) =>
      w.db.executeMany(
        "insert into t values (:1, :2)",
        Array.from({ length: count }, (_, at) => [at + 1, at % 7 === 6 ? null : `n${at >> 2}`]),
      );

    test("scalar types come back as they were bound", async () => {
      await w.db.execute(`create table kinds (n number, c char(3), v nvarchar2(9), r raw(4), d date,
      ts timestamp, tz timestamp with time zone, f binary_double, l long, u urowid)`);
      const day = new Date(2024, 1, 29, 12, 30, 15);
      const moment = new Date(2024, 1, 29, 12, 30, 15, 123);
      const long = "x".repeat(40000);
      const national = { type: oracledb.DB_TYPE_NVARCHAR, val: "Åä😀" };
      const binds = [-1.5, "a", national, Buffer.of(0, 255), day, moment, moment, 0.25, long];
      await w.db.execute(
        "insert into kinds values (:1, :2, :3, :4, :5, :6, :7, :8, :9, null)",
        binds,
      );
      await w.db.execute("insert into kinds (u) select rowid from kinds");
      const [first, second] = await w.rows("select k.*, rowid from kinds k order by n");
      expect(first.slice(0, 10)).toEqual([-1.5, "a  ", "Åä😀", ...binds.slice(3), null]);
      expect(second.slice(0, 10)).toEqual([...Array(9).fill(null), first[10]]);
    });

    test("a long bind that is written first lands in its own column", async () => {
      await w.db.execute("create table docs (body clob, id number)");
      await w.db.execute("insert into docs values (:1, :2)", ["é".repeat(20000), 7]);
      expect(await w.rows("select length(body), id from docs")).toEqual([[20000, 7]]);
    });

    test("a query can be described without being run", async () => {
      const { metaData } = await w.db.getStatementInfo("select id, name from t where id = :id");
      expect(metaData).toMatchObject([
        { name: "ID", precision: 9, scale: 0, nullable: false },
        { name: "NAME", byteSize: 30, nullable: true },
      ]);
      expect(await errorOf(w.db.getStatementInfo("select 1 from nowhere"))).toBe(942);
    });

    test("repeated values survive bit vectors, within and across fetches", async () => {
      await fill(50);
      const expected = Array.from({ length: 50 }, (_, at) => [
        at % 7 === 6 ? null : `n${at >> 2}`,
        null,
        1,
      ]);
      const options = { prefetchRows: 3, fetchArraySize: 3 };
      expect(await w.rows("select name, null, 1 from t order by id", [], options)).toEqual(
        expected,
      );
    });

    test("the end of rows is announced only to a fetch that asked for more", async () => {
      await fill(2);
      w.calls();
      await w.rows("select id from t", [], { prefetchRows: 2 });
      expect(w.calls()).toEqual(["execute", "fetch"]);
      await w.rows("select id from t", [], { prefetchRows: 3 });
      expect(w.calls()).toEqual(["reexecuteAndFetch"]);
      expect(await w.rows("select null from dual")).toEqual([[null]]);
      expect(w.calls()).toEqual(["execute", "fetch"]);
    });

    test("a short re-execute takes new values, and commits if asked", async () => {
      await w.db.execute("insert into t (id) values (:1)", [1]);
      expect(w.db.transactionInProgress).toBe(true);
      await w.db.execute("insert into t (id) values (:1)", [2], { autoCommit: true });
      expect(w.calls()).toEqual(["execute", "reexecute"]);
      expect(w.db.transactionInProgress).toBe(false);
      expect((await w.sim.execute("select id from t")).rows).toEqual([{ ID: 1 }, { ID: 2 }]);
    });

    test("work is private until commit, and gone after rollback", async () => {
      const other = await connectTo(w.sim);
      await fill(1);
      expect((await other.execute("select id from t")).rows).toEqual([]);
      await w.db.commit();
      await w.db.execute("delete from t");
      await w.db.rollback();
      await w.db.ping();
      expect((await other.execute("select id from t")).rows).toEqual([[1]]);
    });

    test("a failed statement does not commit, and leaves the connection usable", async () => {
      await fill(1);
      expect(
        await errorOf(w.db.execute("insert into t (id) values (1)", [], { autoCommit: true })),
      ).toBe(1);
      expect(w.sim.sessions[0].inTransaction).toBe(true);
      await expect(w.db.execute("select nope from t")).rejects.toMatchObject({
        errorNum: 904,
        offset: 7,
      });
      expect(await w.rows("select count(*) from t")).toEqual([[1]]);
    });

    test("array DML keeps the rows before an error", async () => {
      expect(
        await errorOf(w.db.executeMany("insert into t (id) values (:1)", [[1], [2], [1], [3]])),
      ).toBe(1);
      expect(await w.rows("select id from t")).toEqual([[1], [2]]);
    });

    test.each([2, 200])(
      "%i batch errors are reported with their rows, and stop the commit",
      async (count) => {
        const rows = Array.from({ length: count * 2 }, (_, at) => [at >> 1]);
        const options = { batchErrors: true, dmlRowCounts: true, autoCommit: true };
        const result = await w.db.executeMany("insert into t (id) values (:1)", rows, options);
        expect(result.rowsAffected).toBe(count);
        expect(result.dmlRowCounts).toEqual(rows.map((_, at) => 1 - (at % 2)));
        expect(
          result.batchErrors.map(({ message, offset }) => [message.slice(0, 9), offset]),
        ).toEqual(Array.from({ length: count }, (_, at) => ["ORA-00001", at * 2 + 1]));
        expect(w.sim.sessions[0].inTransaction).toBe(true);
      },
    );

    test("RETURNING gives a list for each execution", async () => {
      await fill(3);
      const id = { dir: BIND_OUT, type: NUMBER };
      const update = "update t set name = 'x' where id <= :top returning id into :id";
      expect((await w.db.execute(update, { top: 2, id })).outBinds).toEqual({ id: [1, 2] });
      expect((await w.db.execute(update, { top: 0, id })).outBinds).toEqual({ id: [] });
      const bindDefs = { top: { type: NUMBER }, id };
      const { outBinds } = await w.db.executeMany(update, [{ top: 1 }, { top: 3 }], { bindDefs });
      expect(outBinds).toEqual([{ id: [1] }, { id: [1, 2, 3] }]);
    });

    test("RETURNING reports an error after the flush, and a value that was cut", async () => {
      const insert = "insert into t values (1, 'abcdef') returning name into :name";
      const name = { dir: BIND_OUT, type: STRING, maxSize: 3 };
      await expect(w.db.execute(insert, { name })).rejects.toThrow("NJS-016");
      expect(await errorOf(w.db.execute(insert, { name }))).toBe(1);
      expect(await w.rows("select name from t")).toEqual([["abcdef"]]);
    });

    test("nested cursors are read whole from a REF CURSOR and an implicit result", async () => {
      await fill(5);
      const open = "for select cursor(select id from dual) from t order by id";
      const { outBinds, implicitResults } = await w.db.execute(
        `declare c sys_refcursor; begin open :rc ${open}; open c ${open}; dbms_sql.return_result(c); end;`,
        { rc: { dir: BIND_OUT, type: oracledb.CURSOR } },
        { resultSet: true, fetchArraySize: 2 },
      );
      for (const result of [outBinds.rc, implicitResults[0]]) {
        const ids = [];
        for await (const [nested] of result) ids.push(...(await nested.getRow()));
        expect(ids).toEqual([1, 2, 3, 4, 5]);
      }
    });

    test("the last rowid finds the row", async () => {
      await fill(2);
      const { lastRowid } = await w.db.execute("update t set name = 'z' where id = 2");
      expect(await w.rows("select id from t where rowid = :1", [lastRowid])).toEqual([[2]]);
    });

    test("a cached query follows DDL and changed bind types", async () => {
      await fill(1);
      expect(await w.rows("select * from t")).toEqual([[1, "n0"]]);
      await w.db.commit();
      await w.sim.execute("alter table t add (extra number)");
      w.calls();
      expect(await w.rows("select * from t")).toEqual([[1, "n0", null]]);
      expect(w.calls()).toEqual(["reexecuteAndFetch"]);
      await w.sim.execute("alter table t drop column name");
      expect(await w.rows("select * from t")).toEqual([[1, null]]);
      expect(w.calls()).toEqual(["reexecuteAndFetch", "execute"]);
      expect(await w.rows("select :x from dual", [5])).toEqual([[5]]);
      expect(await w.rows("select :x from dual", ["five"])).toEqual([["five"]]);
    });

    test("a FOR UPDATE cursor cannot be fetched after a commit", async () => {
      await fill(5);
      const options = { resultSet: true, prefetchRows: 0, fetchArraySize: 1 };
      const { resultSet } = await w.db.execute("select id from t for update", [], options);
      expect(await resultSet.getRows(1)).toEqual([[1]]);
      await w.db.commit();
      expect(await errorOf(resultSet.getRows(1))).toBe(1002);
    });
  },
  ["12c", "19c", "23ai"],
);

test("open cursors are limited, and closing one makes room", async () => {
  const { db, sim } = await start({ maxOpenCursors: 2 });
  const open = (n) =>
    db.execute(`select ${n} from dual`, [], { resultSet: true, keepInStmtCache: false });
  const { resultSet } = await open(1);
  await open(2);
  expect(await errorOf(open(3))).toBe(1000);
  await resultSet.close();
  await open(3);
  expect(sim.sessions[0].openCursors).toBe(2);
});

test("JSON, VECTOR and BOOLEAN go both ways on 23ai", async () => {
  const { db } = await start();
  await db.execute("create table t (j json, v vector(2, float32), b boolean)");
  const document = { a: [1, "two", null], big: "x".repeat(40000) };
  const binds = [{ type: oracledb.DB_TYPE_JSON, val: document }, Float32Array.of(1.5, -2), true];
  await db.execute("insert into t values (:1, :2, :3)", binds);
  await db.execute("insert into t values (null, null, :1)", [
    { type: oracledb.DB_TYPE_BOOLEAN, val: null },
  ]);
  const { rows, metaData } = await db.execute("select * from t");
  expect(rows).toEqual([
    [document, binds[1], true],
    [null, null, null],
  ]);
  expect(metaData[1]).toMatchObject({
    vectorDimensions: 2,
    vectorFormat: oracledb.VECTOR_FORMAT_FLOAT32,
  });
  const fetchTypeHandler = () => ({ type: STRING });
  const text = await db.execute("select j, v from t where b", [], { fetchTypeHandler });
  expect(text.rows[0].map((value) => JSON.parse(value))).toEqual([document, [1.5, -2]]);
});

test("national text travels in the national character set", async () => {
  const { db } = await start({ nationalCharsetId: 871 });
  db._impl._protocol.caps.checkNCharsetId = () => {};
  // Oracle's driver reads only UTF-16 here, so its decoding is undone to see the bytes.
  const { rows } = await db.execute("select n'😀' from dual");
  expect(Buffer.from(rows[0][0], "utf16le").swap16().toString("hex")).toBe("eda0bdedb880");
});

test("objects and XMLType pass through", async () => {
  const { db, sim, database } = await start();
  // Oracle's driver would look the types up in a dictionary that the simulator lacks.
  db._impl._populatePartialDbObjectTypes = async () => {};
  database.registerType({ schema: "SCOTT", name: "POINT" });
  const xml = `<a>${"é".repeat(300)}</a>`;
  await db.execute("create table t (x xmltype, p point)");
  await db.execute("insert into t (x) values (:1)", [xml]);
  expect((await db.execute("select x, p from t")).rows).toEqual([[xml, null]]);
  const image = Buffer.from("84010602c102", "hex");
  sim.script(/points/, { columns: { P: "SCOTT.POINT" }, rows: [[image]] });
  const { resultSet } = await db.execute("select p from points", [], { resultSet: true });
  const [[point]] = await resultSet._impl.getRows(1, {});
  expect(point.packedData).toEqual(image);
});
