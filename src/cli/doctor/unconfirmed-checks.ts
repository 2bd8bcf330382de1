import {
  bind,
  clearAppContext,
  connect,
  createLob,
  createPool,
  type Cursor,
  describeType,
  DriverError,
  openQueue,
  OracleError,
  pipeline,
  type PipelineFailure,
  scrollCursor,
  setAppContext,
  type TypeDescription,
} from "orawire";
import { isUnicode } from "../connection.js";
import { type Check, expectSame, outcomeOf, patterned, type Probe, Skip } from "./check.js";

/** Around a third, a half and all of each limit on the size of a string. */
const BIND_SIZES = [1300, 1400, 2100, 4000, 10_900, 11_000, 16_400, 32_767];
const SQL_TEXT_SIZE = 4000;
const TOO_LONG_FOR_SQL = [1460, 1461];
const NO_SUCH_DIRECTORY = 22285;
const NO_SUCH_QUEUE = [24010, 25205];
const DIVISION_BY_ZERO = 1476;
/** The reasons for which a server may decline native encryption. */
const DECLINED = /^(weak-server|level-conflict|no-common-algorithm|not-agreed|refused)$/;
const RACES = 12;
const NESTED_ROWS = 5;
/** Every database has this VARRAY(32767) OF VARCHAR2(4000). */
const TEXT_LIST = "sys.odcivarchar2list";

/** What docs/evidence.md cannot confirm by a recording, as far as it can be tried without a table. */
export const UNCONFIRMED_CHECKS: readonly Check[] = [
  { name: "Order of long binds", run: longBindOrder },
  { name: "A column that changes type", run: changingColumn },
  { name: "A reply with a warning", run: warningFlags },
  { name: "LOB locators", run: locators },
  { name: "BFILE by name", run: fileByName },
  { name: "Nested cursors", run: nestedCursors },
  { name: "IN OUT cursor", run: cursorInOut },
  { name: "Scrolling", run: scrolling },
  { name: "Collections", run: collections },
  { name: "XMLType", run: xml },
  { name: "Queue names", run: queueNames },
  { name: "Session attributes", run: sessionAttributes },
  { name: "NLS settings at logon", run: nlsSettings },
  { name: "Stronger encryption", run: strongerEncryption },
  { name: "A pipeline that fails", run: failingPipeline },
  { name: "Pool", run: pooledRequests },
  { name: "Late interrupt", run: lateInterrupt },
];

/** The server reads long values last. If it counts another as long than we do, two binds swap. */
async function longBindOrder(probe: Probe): Promise<string | void> {
  for (const size of BIND_SIZES) {
    const binds = { long_one: patterned(size), short_one: "after" };
    const list = "case when :long_one is null then 'no' else 'yes' end, substr(:short_one, 1, 20)";
    try {
      expectSame(`A bind behind one of ${size} bytes`, await probe.select(list, binds), [
        "yes",
        "after",
      ]);
    } catch (error) {
      const isRefusal = error instanceof OracleError && TOO_LONG_FOR_SQL.includes(error.errorNum);
      if (!isRefusal || size <= SQL_TEXT_SIZE) throw error;
      return `expressions do not take ${size} bytes`;
    }
  }
}

/** A cached query is described anew, while the server keeps sending as it was first told to. */
async function changingColumn(probe: Probe): Promise<void> {
  const types = ["VARCHAR2", "NVARCHAR2", "CLOB", "NCLOB"] as const;
  for (const from of types) {
    for (const to of types) {
      for (const type of [from, to]) {
        const answer = await probe.select(":changing", [bind.as("text", type)]);
        expectSame(`Going from ${from} to ${to}`, answer, ["text"]);
      }
    }
  }
}

/** An aggregate that skips a NULL sets a flag whose width depends on what was negotiated. */
async function warningFlags(probe: Probe): Promise<void> {
  const text = "select avg(nullif(level, 2)) from dual connect by level <= 3";
  expectSame("An average over a NULL", await probe.rows(text), [[2]]);
  expectSame("The call after it", await probe.select("40 + 2"), [42]);
}

async function locators(probe: Probe): Promise<void> {
  const limits = { signal: probe.options.signal };
  const text = isUnicode(probe.db) ? "a😀b" : "a__b";
  const lob = await createLob(probe.db, "CLOB", text, limits);
  const other = await createLob(probe.db, "CLOB", text, limits);
  expectSame("Reading a whole LOB", await lob.read(0, undefined, limits), text);
  expectSame("Reading half a surrogate pair", await lob.read(0, 2, limits), text.slice(0, 2));
  expectSame("Telling two LOBs apart", [lob.equals(lob), lob.equals(other)], [true, false]);
  await Promise.all([lob.close(), other.close()]);
  expectSame("The call that frees them", await probe.select("40 + 2"), [42]);
}

/** Only a server that has understood the locator can say that its directory is missing. */
async function fileByName(probe: Probe): Promise<void> {
  const file = await createLob(probe.db, "BFILE", { directory: "ORAWIRE_NONE", name: "none" });
  const error = await outcomeOf(file.exists({ signal: probe.options.signal }));
  if (error instanceof OracleError && error.errorNum === NO_SUCH_DIRECTORY) return;
  throw error ?? new Error("The server did not notice that the directory is missing.");
}

/** In several fetches, and often enough for cursors that are never closed to run out. */
async function nestedCursors(probe: Probe): Promise<void> {
  const inner = `select level, cursor(select 7 from dual) from dual connect by level <= ${NESTED_ROWS}`;
  const rows = Array.from({ length: NESTED_ROWS }, (_, at) => [at + 1, [[7]]]);
  const expected = [[rows]];
  for (let round = 0; round < 3; round++) {
    const found = await probe.rows(`select cursor(${inner}) from dual`, [], { fetchSize: 2 });
    expectSame("Cursors within cursors", found, expected);
  }
}

async function cursorInOut(probe: Probe): Promise<void> {
  const { db, options } = probe;
  const open = "begin open :opened for select level from dual connect by level <= 3; end;";
  const { out } = await db.execute(open, { opened: bind.out("CURSOR") }, options);
  const passed = await db.execute(
    `declare
      skipped number;
      procedure skip_one(given in out sys_refcursor) is begin fetch given into skipped; end;
    begin skip_one(:passed); end;`,
    { passed: bind.inOut(out.opened as Cursor, "CURSOR") },
    options,
  );
  expectSame("The rest of a cursor", await passed.out.passed?.read(), [[2], [3]]);
}

async function scrolling(probe: Probe): Promise<void> {
  const text = "select level from dual connect by level <= 500";
  const rows = await scrollCursor<unknown[]>(probe.db, text, [], {
    ...probe.options,
    fetchSize: 10,
  });
  try {
    const visited = [
      await rows.last(),
      await rows.prior(),
      await rows.first(),
      await rows.absolute(250),
      await rows.relative(-100),
    ];
    expectSame("The rows visited", visited, [[500], [499], [1], [250], [150]]);
  } finally {
    await rows.close();
  }
}

/** The server does not convert the text in a collection, so the database's own set is in play. */
async function collections(probe: Probe): Promise<void> {
  const type: TypeDescription = await describeType(probe.db, TEXT_LIST).catch((error: unknown) => {
    const isAbsent = error instanceof DriverError && error.reason === "unknown-type";
    throw isAbsent ? new Skip(`there is no ${TEXT_LIST}`) : error;
  });
  expectSame(
    "The size of its elements",
    [type.kind, type.element?.size],
    ["varray", SQL_TEXT_SIZE],
  );
  // The server says what it can store of the letter, which not every character set has.
  const [letter] = await probe.select("to_char(unistr('\\00e9'))");
  const items = ["one", patterned(300), letter];
  const rows = await probe.rows("select column_value from table(:sent)", [
    bind.object(items, TEXT_LIST),
  ]);
  expectSame("Sending a collection", rows.flat(), items);
  const built = await probe.select(`${TEXT_LIST}('one', null, to_char(unistr('\\00e9')))`);
  expectSame("Fetching a collection", built, [["one", null, letter]]);
}

async function xml(probe: Probe): Promise<void> {
  const text = "<a>one</a>";
  const [built, back] = await probe.select("xmltype(:text), :sent", { text, sent: bind.xml(text) });
  // A server may add a line end as it prints a document.
  expectSame(
    "Fetching and sending XML",
    [built, back].map((it) => String(it).trim()),
    [text, text],
  );
}

async function sessionAttributes(probe: Probe): Promise<void> {
  const { db } = probe;
  const list =
    "sys_context('userenv', 'module'), sys_context('userenv', 'client_info'), sys_context('clientcontext', 'doctor')";
  db.setTracing({ module: "orawire", clientInfo: "doctor" });
  setAppContext(db, "CLIENTCONTEXT", { DOCTOR: "in" });
  expectSame("Setting them", await probe.select(list), ["orawire", "doctor", "in"]);
  db.setTracing({ clientInfo: "" });
  clearAppContext(db, "CLIENTCONTEXT");
  expectSame("Clearing them", await probe.select(list), ["orawire", null, null]);
}

async function nlsSettings({ connectOptions, options }: Probe): Promise<void> {
  const nls = { dateFormat: "YYYY/DD/MM", numericCharacters: ",." };
  const db = await connect(connectOptions, { nls, timeZone: "+05:30" });
  try {
    const text = "select to_char(date '2024-02-29'), to_char(1.5), sessiontimezone from dual";
    expectSame("Formats and the zone", await db.query(text, [], options), [
      ["2024/29/02", "1,5", "+05:30"],
    ]);
  } finally {
    await db.close();
  }
}

/** An error resets the link, and both sides then derive new keys. */
async function strongerEncryption({ connectOptions, options }: Probe): Promise<void> {
  const wishes = { encryption: "required", checksum: "required", allowWeakCrypto: false } as const;
  const db = await connect(connectOptions, wishes).catch((error: unknown) => {
    const isDeclined = error instanceof DriverError && DECLINED.test(error.reason ?? "");
    throw isDeclined ? new Skip("the server does not offer it") : error;
  });
  try {
    const error = await outcomeOf(db.query("select 1 / 0 from dual", [], options));
    if (!(error instanceof OracleError)) throw error ?? new Error("A division by zero succeeded.");
    expectSame("The error", error.errorNum, DIVISION_BY_ZERO);
    expectSame("The call after it", await db.query("select 40 + 2 from dual", [], options), [[42]]);
  } finally {
    await db.close();
  }
}

async function failingPipeline(probe: Probe): Promise<void> {
  const lists = ["1", "1 / 0", "3"];
  const error = await outcomeOf(
    pipeline(
      probe.db,
      (steps) => lists.map((list) => steps.query(`select ${list} from dual`)),
      probe.options,
    ),
  );
  if (!(error instanceof OracleError)) throw error ?? new Error("No error came of the pipeline.");
  const { steps } = error as OracleError & PipelineFailure;
  expectSame("The steps", steps, ["done", "failed", "skipped"]);
  expectSame("The call after it", await probe.select("40 + 2"), [42]);
}

/** A server that reads a dequeue as it was meant names the missing queue in its error. */
async function queueNames({ db, options }: Probe): Promise<void> {
  const name = "SYS.ORAWIRE_NO_SUCH_QUEUE";
  const { signal } = options;
  const error = await outcomeOf(openQueue(db, name).dequeue({ mode: "browse", wait: 0, signal }));
  if (!(error instanceof OracleError && NO_SUCH_QUEUE.includes(error.errorNum))) {
    throw error ?? new Error(`No error came of browsing ${name}.`);
  }
  if (!error.message.includes(name))
    throw new Error(`The server misread ${name}: ${error.message}`);
}

/** Each loan marks a request, and hands a pooled server (DRCP) back if the target asks for one. */
async function pooledRequests({ connectOptions, options }: Probe): Promise<void> {
  // A pool takes its signal with each call.
  const { signal, ...settings } = connectOptions;
  const pool = createPool(settings, { max: 1 });
  try {
    for (const round of [1, 2, 3]) {
      const db = await pool.acquire({ signal });
      const rows = await db
        .query("select :round + 0 from dual", [round], options)
        .finally(() => db.close());
      expectSame(`Loan ${round}`, rows, [[round]]);
    }
  } finally {
    await pool.close();
  }
}

/** An abort right behind a short call mostly reaches the server after its reply has left. */
async function lateInterrupt(probe: Probe): Promise<string> {
  let late = 0;
  for (let round = 0; round < RACES; round++) {
    const control = new AbortController();
    const call = outcomeOf(probe.select(":raced + 0", [round], { signal: control.signal }));
    setTimeout(() => control.abort(), round % 3);
    const error = await call;
    if (error && !(error instanceof DriverError && error.code === "ABORTED")) throw error;
    if (!error && control.signal.aborted) late++;
    if (!probe.db.isHealthy) throw new Error("The server did not answer, so the link was dropped.");
    expectSame("The call after an interrupt", await probe.select(":after + 1", [round]), [
      round + 1,
    ]);
  }
  if (late === 0) throw new Skip("no interrupt happened to come late");
  return `${late} of ${RACES} came late`;
}
