import {
  bind,
  connect,
  createLob,
  createPool,
  Decimal,
  directLoad,
  openQueue,
  pipeline,
  scrollCursor,
  twoPhase,
} from "../../src/index.js";
import { hex, unhex } from "../support/bytes.js";

const LONG_TEXT = "zoë 😀 ".repeat(10_000);

const query = async (db, ...call) => (await db.query(...call)).flatMap(Object.values);
const update = async (db, ...call) => (await db.execute(...call)).rowsAffected;
const textOf = ({ payload }) => Buffer.from(payload).toString();
const errorOf = (call) =>
  call.then(
    () => "no error",
    (error) => error.errorNum ?? error.code,
  );

async function* echo(db) {
  const text = "0123456789".repeat(390);
  const row = await query(db, "select :1 a, :2 b, :3 c from dual", [text, text, text]);
  yield row[2] === text;
}

/** What orawire does in each case of cases.ts, which has the expected values. */
export const ORAWIRE_CASES = {
  async *logon(db) {
    yield* await query(db, "select user from dual");
    await db.ping();
    yield db.server.versionNumber[0];
  },

  async *types(db) {
    await db.execute("insert into samples values (:1, :2, :3, :4, :5, :6, :7, :8)", [
      new Decimal("-12345678901234567890.123456789"),
      "zoë 😀",
      bind.nvarchar("日本語"),
      new Date("2024-02-29T23:59:58Z"),
      new Date("1999-12-31T01:02:03.456Z"),
      unhex("00ff10"),
      0.25,
      null,
    ]);
    for (const value of await query(db, "select * from samples", [], { numbers: "decimal" })) {
      yield value instanceof Date ? value.getTime() : value;
    }
  },

  async *manyRows(db) {
    const sql = "select level n, rpad('x', 50, 'x') text from dual connect by level <= :1";
    for (const count of [1000, 3]) {
      const rows = await db.query(sql, [count], { fetchSize: 300 });
      yield rows.reduce((sum, { N, TEXT }) => sum + N + TEXT.length, 0);
    }
  },

  async *errors(db) {
    yield errorOf(db.query("select * from missing"));
    await db.execute("insert into items values (1, 'a')");
    yield errorOf(db.execute("insert into items values (1, 'b')"));
    yield* await query(db, "select name from items");
  },

  async *transactions(db) {
    yield db.transaction((tx) => update(tx, "insert into items values (1, 'kept')"));
    await db.begin();
    yield update(db, "insert into items values (2, 'undone')");
    yield update(db, "update items set name = 'changed'");
    await db.rollback();
    yield* await query(db, "select id, name from items");
  },

  async *batch(db) {
    const ids = Array.from({ length: 600 }, (_, at) => at + 1);
    const rows = ids.map((id) => [id, id % 3 === 0 ? null : `item ${id}`]);
    await db.executeMany("insert into items values (:1, :2)", rows, { batchSize: 300 });
    yield* await query(db, "select count(*), count(name), sum(id), max(name) from items");
  },

  async *rowCounts(db) {
    await db.execute("insert into items select level, 'a' from dual connect by level <= 5");
    const sql = "delete from items where id <= :1";
    yield* (await db.executeMany(sql, [[2], [2], [5]], { rowCounts: true })).rowCounts;
  },

  async *returning(db) {
    await db.execute("insert into items select level, 'a' from dual connect by level <= 2");
    const sql = "update items set name = :1 || id returning name into :2";
    for (const prefix of "nm") {
      const { rowsAffected, out } = await db.execute(sql, [prefix, bind.out("VARCHAR2")]);
      yield* [rowsAffected, ...out[0]];
    }
  },

  async *lobs(db) {
    const lobs = [
      await createLob(db, "CLOB", LONG_TEXT),
      await createLob(db, "BLOB", unhex("00ff10".repeat(30_000))),
    ];
    await db.execute("insert into documents values (:1, :2)", lobs);
    for (const lob of lobs) await lob.close();
    const [text, bytes] = await query(db, "select * from documents", [], { lobs: "locator" });
    yield* [await text.length(), await text.read(7000, 6), (await text.read()) === LONG_TEXT];
    yield* [await bytes.length(), await bytes.read(89_997, 3)];
  },

  async *lobUpdate(db) {
    await db.transaction(async (tx) => {
      await tx.execute("insert into documents values ('hello world', null)");
      const [text] = await query(tx, "select text from documents for update", [], {
        lobs: "locator",
      });
      await text.write("there, all", 6);
      await text.trim(11);
    });
    yield* await query(db, "select text from documents");
  },

  async *plsql(db) {
    for (const number of [21, 4]) {
      const binds = [bind.out("NUMBER"), number, bind.out("VARCHAR2"), "zoë"];
      yield* (await db.execute("begin :1 := :2 * 2; :3 := upper(:4); end;", binds)).out;
    }
    yield errorOf(db.execute("begin raise_application_error(-20001, 'no'); end;"));
  },

  async *refCursor(db) {
    const sql = "begin open :1 for select level n from dual connect by level <= 3; end;";
    const { out } = await db.execute(sql, [bind.out("CURSOR")]);
    for await (const { N } of out[0]) yield N;
  },

  async *cancel(db) {
    const sleep = db.execute("begin dbms_lock.sleep(60); end;", [], { timeout: 1000 });
    yield (await errorOf(sleep)) === "TIMEOUT";
    yield* await query(db, "select 'alive' from dual");
  },

  async *encryption(db) {
    yield* [db.server.encryption ?? "", db.server.checksum ?? ""];
    for (let round = 0; round < 2; round++) {
      yield* echo(db);
      yield errorOf(db.query("select * from missing"));
    }
    yield* echo(db);
  },

  async *regions(db) {
    const paris = bind.timestampTz("2024-07-01T12:30:00+02:00[Europe/Paris]");
    yield* await query(db, "select to_char(:1, 'YYYY-MM-DD HH24:MI TZR') from dual", [paris]);
    const sql = "select timestamp '2024-01-15 08:00:00 America/New_York' from dual";
    yield* await query(db, sql);
  },

  async *localTimeZone(db) {
    const moment = new Date("2024-07-01T10:30Z");
    await db.execute("insert into moments (local) values (:1)", [moment]);
    const [text, date] = await query(
      db,
      "select to_char(sys_extract_utc(local), 'YYYY-MM-DD HH24:MI'), local from moments",
    );
    yield* [text, date.getTime()];
  },

  async *language(db) {
    yield* await query(
      db,
      `select value from nls_session_parameters
      where parameter in ('NLS_LANGUAGE', 'NLS_TERRITORY') order by length(parameter)`,
    );
  },

  async *savepoint(db) {
    await db.transaction(async (tx) => {
      await tx.execute("insert into items values (1, 'kept')");
      await errorOf(
        tx.transaction(async (inner) => {
          await inner.execute("insert into items values (2, 'undone')");
          throw new Error("Undo it.");
        }),
      );
    });
    yield* await query(db, "select id from items");
  },

  async *nationalLob(db) {
    await db.execute("insert into notes values (1, :1)", [
      await createLob(db, "NCLOB", "日本語だ"),
    ]);
    const [text] = await query(db, "select text from notes", [], { lobs: "locator" });
    yield* [await text.length(), await text.read(1, 2)];
  },

  async *scroll(db) {
    const sql = "select level n from dual connect by level <= 500";
    const rows = await scrollCursor(db, sql, [], { fetchSize: 10, prefetchRows: 10 });
    yield* [(await rows.last()).N, (await rows.absolute(250)).N];
  },

  async *directLoadNclob(db) {
    await directLoad(db, { table: "notes", columns: ["id", "text"] }, [[1, "日本語"]]);
    yield* await query(db, "select text from notes");
  },

  async *queue(db) {
    const [jobs, news] = [openQueue(db, "JOBS"), openQueue(db, "NEWS")];
    const put = (queue, payload, correlation, more = {}) =>
      queue.enqueue({ payload, correlation, expiration: 3_600_000, ...more });
    await db.begin();
    const id = await put(jobs, "a", "first");
    await put(jobs, "b".repeat(70_000), "second", { priority: -3 });
    await put(jobs, "c", "third", { priority: 5 });
    await put(news, "d", "fourth", { recipients: ["READER"] });
    await db.commit();
    const { payload, correlation, priority, expiration } = await jobs.dequeue({
      correlation: "sec%",
    });
    yield* [payload.length, correlation, priority, expiration / 1000];
    yield textOf(await jobs.dequeue({ condition: "tab.priority = 5" }));
    yield textOf(await news.dequeue({ consumer: "READER" }));
    await db.begin();
    yield textOf(await jobs.dequeue({ id }));
    await db.rollback();
    yield (await jobs.dequeue()).attempts;
    yield (await jobs.dequeue()) === undefined;
  },

  async *queueAutoCommit(db) {
    const jobs = openQueue(db, "JOBS");
    await jobs.enqueue({ payload: "a" });
    await db.rollback();
    yield textOf(await jobs.dequeue());
    await db.rollback();
    yield (await jobs.dequeue()) === undefined;
  },

  async *queueModes(db) {
    const jobs = openQueue(db, "JOBS");
    await db.begin();
    for (const payload of "ab") await jobs.enqueue({ payload });
    for (const mode of ["browse", "lock", "discard", "remove"]) {
      const { payload } = await jobs.dequeue({ mode, navigation: "first" });
      if (mode !== "discard") yield Buffer.from(payload).toString();
    }
    await db.commit();
  },

  async *twoPhase(db) {
    const branch = twoPhase(db);
    await branch.begin({ formatId: 1, globalTransactionId: "sale-0", branchQualifier: "a" });
    yield branch.prepare();
    await branch.begin({ formatId: 1, globalTransactionId: "sale-1", branchQualifier: "a" });
    await db.execute("insert into items values (1, 'sold')");
    yield branch.prepare();
    const [pending] = await branch.recover();
    yield Buffer.from(pending.globalTransactionId).toString();
    await branch.commit(pending);
    yield (await branch.recover()).length;
    yield* await query(db, "select count(*) from items");
  },

  /** It reads the object that Oracle's client stored, and one of its own. */
  async *lobAttributes(db) {
    const [theirs] = await query(db, "select note from boxes");
    await db.execute("update boxes set note = :1", [bind.object(theirs, "note_t")]);
    const [{ TEXT, BYTES }] = await query(db, "select note from boxes");
    yield* [TEXT, BYTES];
  },

  async *stoppedPipeline(db) {
    const insert = "insert into items values (:1, 'a')";
    yield errorOf(pipeline(db, (steps) => [1, 1, 2].map((id) => steps.execute(insert, [id]))));
    yield* await query(db, "select count(*) from items");
  },

  async *pooledServer(_, options) {
    const pool = createPool({
      ...options,
      connectString: `${options.connectString}:pooled`,
      max: 1,
    });
    for (let loan = 0; loan < 2; loan++) yield* await query(pool, "select user from dual");
    await pool.close();
  },
};

export async function runCase(name: string, options) {
  const db = await connect(options);
  const seen = [];
  for await (const value of ORAWIRE_CASES[name](db, options)) {
    seen.push(value instanceof Uint8Array ? hex(value) : String(value));
  }
  await db.close();
  return seen;
}
