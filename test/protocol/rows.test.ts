import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { Writer } from "../../src/bytes/writer.js";
import { encoderFor } from "../../src/types/encoders.js";
import { queryReply } from "../support/reply-builder.js";
import { layoutFor, scriptedConnection } from "../support/scripted-connection.js";

const LAYOUT = layoutFor(12);
const few = (arbitrary) => fc.array(arbitrary, { minLength: 1, maxLength: 3 });
const KINDS = [
  {
    type: 2,
    values: few(
      fc.oneof(
        fc.integer(),
        fc.integer().map((cents) => cents / 100),
      ),
    ),
  },
  {
    type: 1,
    values: few(
      fc.oneof(
        fc.string({ unit: "grapheme", minLength: 1 }),
        fc.string({ minLength: 240, maxLength: 270 }),
      ),
    ),
  },
  { type: 12, values: few(fc.integer({ min: 0 }).map((seconds) => new Date(seconds * 1000))) },
  { type: 23, values: few(fc.uint8Array({ minLength: 1, maxLength: 300 })) },
  { type: 1, size: 0, values: fc.constant([null]) },
];

/** Each column draws on a few values and NULL, so that rows often repeat the one before. */
const tables = fc
  .array(
    fc
      .constantFrom(...KINDS)
      .chain((kind) => kind.values.map((values) => ({ ...kind, values: [...values, null] }))),
    { minLength: 1, maxLength: 20 },
  )
  .chain((kinds) =>
    fc.record({
      columns: fc.constant(
        kinds.map(({ type, size }, index) => ({ name: `C${index}`, type, size })),
      ),
      rows: fc
        .array(fc.tuple(...kinds.map(({ values }) => fc.constantFrom(...values))), {
          maxLength: 30,
        })
        // Code is generated only for a result that has many rows.
        .chain((rows) =>
          fc.constantFrom(
            rows,
            Array(Math.ceil(130 / (rows.length || 1)))
              .fill(rows)
              .flat(),
          ),
        ),
    }),
  );

function replyFor({ columns, rows }) {
  const encode = (value, index) => {
    const out = new Writer();
    if (value !== null)
      encoderFor({ type: columns[index].type, charsetForm: 1 }, { timeZone: "UTC" })(out, value);
    return out.view();
  };
  return queryReply(
    columns,
    rows.map((row) => row.map(encode)),
  );
}

async function rowsComeBack(connectTo) {
  await fc.assert(
    fc.asyncProperty(tables, fc.integer({ min: 1, max: 3000 }), async (table, packetSize) => {
      const { db } = connectTo(LAYOUT, [replyFor(table)], { packetSize });
      const rows = await db.query("select * from t");
      expect(rows.map((row) => Object.values(row))).toEqual(table.rows);
    }),
  );
}

afterEach(() => vi.unstubAllGlobals());

test("rows are the same wherever the packets end", () => rowsComeBack(scriptedConnection));

test("and where the runtime forbids generated code", async () => {
  vi.resetModules();
  const fresh = await import("../support/scripted-connection.js");
  let refusals = 0;
  const construct = () => {
    refusals++;
    throw new EvalError("Code generation is disallowed");
  };
  vi.stubGlobal("Function", new Proxy(Function, { construct }));
  await rowsComeBack(fresh.scriptedConnection);
  expect(refusals).toBe(1);

  const named = { columns: [{ name: "__proto__", type: 12 }], rows: [[new Date(0)]] };
  const [row] = await fresh
    .scriptedConnection(LAYOUT, [replyFor(named)])
    .db.query("select * from t");
  expect(Object.entries(row)).toEqual([["__proto__", new Date(0)]]);
});

test("a value that repeats through hundreds of rows of one packet is each row's own", async () => {
  const columns = [
    { name: "ID", type: 2 },
    { name: "STATUS", type: 1 },
    { name: "MADE", type: 12 },
  ];
  const expected = Array.from({ length: 500 }, (_, id) => [
    id,
    `status ${Math.floor(id / 70)}`,
    new Date(Math.floor(id / 90) * 1000),
  ]);
  const reply = replyFor({ columns, rows: expected });
  const { db } = scriptedConnection(LAYOUT, [reply], { packetSize: 8000 });
  const rows = await db.query("select * from t");
  expect(rows.map((row) => Object.values(row))).toEqual(expected);
  expect(new Set(rows.map(({ MADE }) => MADE)).size).toBe(500);
});

test("generated code takes any name for a key", async () => {
  const names = ["__proto__", 'a"]}\\', "1"];
  const columns = names.map((name) => ({ name, type: 2 }));
  const reply = replyFor({ columns, rows: Array(130).fill([1, 2, 3]) });
  const rows = await scriptedConnection(LAYOUT, [reply]).db.query("select * from t");
  expect(Object.entries(rows.at(-1))).toEqual(Object.entries(rows[0]));
  expect(names.map((name) => rows.at(-1)[name])).toEqual([1, 2, 3]);
});

const TABLE = {
  columns: [
    { name: "N", type: 2 },
    { name: "T", type: 1 },
    { name: "D", type: 12 },
  ],
  rows: [1, 2, 3, 4].map((n) => [n, `text ${n >> 1}`, new Date(0)]),
};

test("a reply that is cut short is never taken for a whole one", async () => {
  const reply = replyFor(TABLE);
  for (let length = 1; length < reply.length; length++) {
    const layout = layoutFor(12, { endOfResponse: true });
    const { db } = scriptedConnection(layout, [reply.subarray(0, length)]);
    await expect(db.query("select * from t")).rejects.toMatchObject({ code: "PROTOCOL" });
    expect(db.isHealthy).toBe(false);
  }
});

test.each([
  ["an unknown message", (reply) => reply.with(reply.lastIndexOf(21), 99)],
  ["bytes after the end", (reply) => Uint8Array.of(...reply, 7, 0)],
  [
    "a status in place of the outcome",
    (reply) => Uint8Array.of(...reply.subarray(0, reply.lastIndexOf(21)), 9, 0, 0),
  ],
  ["a row with no description", () => Uint8Array.of(7, 1, 128)],
  [
    "a first row that repeats",
    () => {
      const reply = queryReply([{ name: "N", type: 2 }], [[Uint8Array.of(128)]]);
      const at = reply.indexOf(7);
      return Uint8Array.of(...reply.subarray(0, at), 21, 0, 0, 7, ...reply.subarray(at + 3));
    },
  ],
  ["a date in month 13", (reply) => reply.with(reply.indexOf(170) + 1, 13)],
])("%s closes the connection with PROTOCOL and gives no row", async (_, damage) => {
  const { db } = scriptedConnection(LAYOUT, [damage(replyFor(TABLE))]);
  await expect(db.cursor("select * from t").read(1)).rejects.toMatchObject({ code: "PROTOCOL" });
  await expect(db.ping()).rejects.toMatchObject({ code: "CONNECTION_LOST" });
});

test("a cursor is not run again once its reply has said that the session was released", async () => {
  const reply = Buffer.from(queryReply([{ name: "N", type: 2 }], [[Uint8Array.of(128)]]));
  const status = reply.lastIndexOf(Buffer.of(4, 1, 1, 0)) + 1;
  const released = Buffer.concat([
    reply.subarray(0, status),
    Buffer.of(2, 0x80, 1),
    reply.subarray(status + 2),
  ]);
  const { db, requests } = scriptedConnection(LAYOUT, [released, reply, reply]);
  for (let run = 0; run < 3; run++) expect(await db.query("select n")).toEqual([{ N: 0 }]);
  expect(requests.map((request) => request.includes("select n"))).toEqual([true, true, false]);
});
