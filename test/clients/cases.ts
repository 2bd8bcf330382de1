const TABLES = {
  items: "id number primary key, name varchar2(50)",
  samples:
    "amount number, text varchar2(50), national nvarchar2(50), day date, moment timestamp, " +
    "bytes raw(10), ratio binary_double, nothing varchar2(10)",
  documents: "text clob, bytes blob",
  notes: "id number, text nclob",
  moments: "zoned timestamp with time zone, local timestamp with local time zone",
};

/**
 * What every client must see in each case. The cases themselves are written once for each client,
 * in orawire-cases.ts, jdbc/ and python/. `since` is the first release that has the feature.
 */
export const CASES = [
  {
    name: "types",
    expected: [
      "-12345678901234567890.123456789",
      "zoë 😀",
      "日本語",
      Date.parse("2024-02-29T23:59:58Z"),
      Date.parse("1999-12-31T01:02:03.456Z"),
      "00ff10",
      0.25,
      null,
    ],
  },
  { name: "manyRows", expected: [550_500, 156] },
  { name: "errors", expected: [942, 1, "a"] },
  { name: "transactions", expected: [1, 1, 2, 1, "kept"] },
  { name: "batch", expected: [600, 400, 180_300, "item 98"] },
  { name: "rowCounts", expected: [2, 0, 3], since: 12 },
  { name: "returning", expected: [2, "n1", "n2", 2, "m1", "m2"] },
  { name: "lobs", expected: [70_000, "zoë 😀", true, 90_000, "00ff10"] },
  { name: "lobUpdate", expected: ["hello there"] },
  { name: "plsql", expected: [42, "ZOË", 8, "ZOË", 20001] },
  { name: "refCursor", expected: [1, 2, 3] },
  // 11.2 hears an interrupt only as urgent data, which Node cannot send.
  { name: "cancel", expected: [true, "alive"], since: 12 },
];

const only = (name, pick) => (request) => (request.name === name ? [pick(request.fields)] : []);

const createQueue = (name, more = "") =>
  `begin dbms_aqadm.create_queue_table('${name}_table', 'RAW'${more}); ` +
  `dbms_aqadm.create_queue('${name}', '${name}_table'); dbms_aqadm.start_queue('${name}'); end;`;

/** Cases for JDBC and orawire alone. */
export const JDBC_CASES = [
  {
    name: "regions",
    expected: ["2024-07-01 12:30 Europe/Paris", "2024-01-15T08:00:00-05:00[America/New_York]"],
  },
  {
    name: "localTimeZone",
    expected: ["2024-07-01 10:30", Date.parse("2024-07-01T10:30Z")],
    server: { databaseTimeZone: "Asia/Tokyo" },
  },
  { name: "nationalLob", expected: [4, "本語"], server: { nationalCharsetId: 871 } },
  {
    name: "language",
    expected: ["GERMAN", "SWITZERLAND"],
    options: { nls: { language: "GERMAN", territory: "SWITZERLAND" } },
  },
  { name: "savepoint", expected: [1] },
  { name: "nationalLob", expected: [4, "本語"] },
  {
    name: "queue",
    expected: [70_000, "second", -3, 3600, "c", "d", "a", 1, true],
    setup: [createQueue("jobs"), createQueue("news", ", multiple_consumers => true")],
    // The server picks the ids.
    sent: (request) => [
      ...only("enqueue", (fields) => fields)(request),
      ...only("dequeue", (fields) => ({ ...fields, id: fields.id?.length }))(request),
    ],
  },
  { name: "queueAutoCommit", expected: ["a", true], setup: [createQueue("jobs")] },
];

const Scroll = { Direction: 10, Row: 11 };

/** For python-oracledb and orawire alone. `sent` picks what both must send alike from a request. */
export const PYTHON_CASES = [
  {
    name: "scroll",
    expected: [500, 250],
    sent: only("execute", ({ options, settings }) => [
      options,
      settings[Scroll.Direction],
      settings[Scroll.Row],
    ]),
  },
  { name: "nationalLob", expected: [4, "本語"] },
  { name: "lobUpdate", expected: ["hello there"], server: { charsetId: 178 } },
  {
    name: "directLoadNclob",
    expected: ["日本語"],
    since: 19,
    sent: only("load", (fields) => fields),
  },
  {
    name: "queueModes",
    expected: ["a", "a", "b"],
    setup: [createQueue("jobs")],
    sent: only("dequeue", (fields) => fields),
  },
  { name: "twoPhase", expected: [false, true, "sale-1", 0, 1] },
  {
    name: "lobAttributes",
    expected: ["zoë", "00ff"],
    setup: [
      "create type note_t as object (text clob, bytes blob)",
      "create table boxes (note note_t)",
    ],
  },
  {
    name: "stoppedPipeline",
    expected: [1, 1],
    since: 23,
    sent: (request) => request.piggybacks.flatMap(only("beginPipeline", (fields) => fields)),
  },
  {
    name: "pooledServer",
    expected: ["SCOTT", "SCOTT"],
    sent: only("releaseSession", (fields) => fields),
  },
];

export const casesFor = (version: string, own) =>
  [...CASES, ...own].filter(({ since = 0 }) => parseInt(version) >= since);

/** Makes what the cases work on. */
export async function prepare(oracle) {
  for (const [name, columns] of Object.entries(TABLES)) {
    await oracle.execute(`create table ${name} (${columns})`);
  }
}

/** Lets a second client run a case from the same start. */
export async function empty(oracle) {
  for (const name of Object.keys(TABLES)) await oracle.execute(`delete from ${name}`);
}
