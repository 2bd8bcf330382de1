import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { folder, orawire, simulator } from "./support.js";

const TABLE =
  "create table t (id number(9) primary key, full_name varchar2(20), pay number(9,3), hired date)";
const CLEAN =
  "ID,FULL_NAME,PAY,HIRED\n1,Zoë,1234.5,2024-02-01T00:00:00\n2,,-0.125,2023-12-31T00:00:00\n";
const dump = async (oracle, table = "t", format = "csv") =>
  (await orawire(oracle, ["query", `select * from ${table} order by 1`, "--format", format])).out;

async function loaded(input, ...flags) {
  const oracle = await simulator({}, TABLE);
  const { code, err } = await orawire(oracle, ["load", "t", ...flags], { input });
  return { code, err, rows: await dump(oracle) };
}

describe("files as people save them", () => {
  const SEMICOLONS = "id;full_name;pay;hired\n1;Zoë;1.234,5;01.02.2024\n2;;-0,125;31.12.2023\n";

  const PAGE = "\n  ID,FULL_NAME ,    PAY,HIRED\n----,----------,-------,-----------\n";
  const SPOOL = `${PAGE}   1,Zoë       , 1234.5,01-FEB-2024\n${PAGE}   2,          ,  -.125,31-DEC-2023\n`;

  test.each([
    ["clean", CLEAN],
    ["a spool in pages", `${SPOOL}\n2 rows selected.\n\nElapsed: 00:00:00.01\n`],
    ["a spool with its echo", `SQL> select a, b, c, d\n  2  from t;\n${SPOOL}\nSQL> spool off\n`],
    ["a spool with bars and form feeds", SPOOL.replaceAll(",", " | ").replaceAll("\n\n", "\n\f")],
    ["a German spool", `\n${CLEAN}\n2 Zeilen ausgewählt.\n`],
    ["UTF-16BE with no mark", Buffer.from(CLEAN, "utf16le").swap16()],
    ["UTF-32", Buffer.from(Uint32Array.from(`\ufeff${CLEAN}`, (c) => c.codePointAt(0)).buffer)],
    ["a mark that overrides the flag", `\ufeff${CLEAN}`, "--encoding", "windows-1252"],
    ["CRLF and no last line end", CLEAN.trimEnd().replaceAll("\n", "\r\n")],
    ["CR", CLEAN.replaceAll("\n", "\r")],
    ["a byte order mark", `\ufeff${CLEAN}`],
    ["UTF-16 and tabs", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
    [
      "one byte at a time",
      [...Buffer.from(CLEAN.replaceAll("\n", "\r\n"))].map((b) => Buffer.of(b)),
    ],
    ["a named encoding", Buffer.from(CLEAN, "latin1"), "--encoding", "windows-1252"],
    ["semicolons and decimal commas", SEMICOLONS],
    ["a sep= line", `sep=~\n${CLEAN.replaceAll(",", "~")}`],
    ["a title", `Staff list,,,\nMade on Monday, by hand\n\n${CLEAN}`],
    ["empty rows", `\n${CLEAN.replaceAll("\n", '\n,,,\n \n"","","",""\n')}\x1a`],
    ["a delimiter at each line's end", CLEAN.replaceAll("\n", ",\n")],
    ["loose headings", CLEAN.replace("ID,FULL_NAME", " Id ,Full Name")],
    ["spaces after commas", CLEAN.replaceAll(",", ", ").replace("Zoë", '"Zoë"')],
    ["spaces around text", CLEAN.replace("Zoë", " Zoë "), "--trim"],
    ["full-width digits", CLEAN.replace("1234.5", "１２３４．５")],
    ["a column to ignore", CLEAN.replace(/^(?=.)/gm, "My note,"), "--ignore", "my_note"],
    ["a word for NULL", CLEAN.replace(",,", ",\\N,"), "--null", "\\N"],
    [
      "American values",
      'id,fullName,pay,hired\n1,Zoë,"1,234.50",2/1/2024\n2,,(0.125),12/31/2023 12:00 AM',
    ],
    [
      "Oracle's dates",
      "id,full_name,pay,hired\n1,Zoë,1234.5,01-FEB-24\n2,,-.125,31-DEC-23",
      "--years-from",
      "1950",
    ],
    [
      "JSON Lines",
      '// nightly export\n{"id":1,"full name":"Zoë","pay":12345e-1,"hired":"2024-02-01T00:00:00.000Z"}\r\n\r\n' +
        '{"pay":"-0.125","ID":2,"hired":"2023-12-31"}',
    ],
  ])("%s", async (_, input, ...flags) => {
    expect(await loaded(input, ...flags)).toEqual({
      code: 0,
      err: expect.stringContaining("Loaded 2 rows into t."),
      rows: CLEAN,
    });
  });

  test("a flag settles what no value does", async () => {
    const input = "id;pay;hired\n1;1.234;01/02/2024";
    expect((await loaded(input, "--decimal=comma", "--date-order=dmy")).rows).toContain(
      "1,,1234,2024-02-01",
    );
    expect((await loaded(input, "--decimal=point", "--date-order=mdy")).rows).toContain(
      "1,,1.234,2024-01-02",
    );
  });

  test.each([
    ['\n"S"\n"a"\n"2 rows selected."\n\n2 rows selected.\n\n', "2 rows selected.|a"],
    ["SQL> select s from w;\n\nS\n---\na  \n\nS\n---\nb\n\nSQL> spool off", "a|b"],
    ["s\n-\ns\n7 rows selected.\n\nTake 3.\n\ufffd", "-|7 rows selected.|Take 3.|s|\ufffd"],
  ])("one column of text takes only the data of %j", async (input, expected) => {
    const oracle = await simulator({}, "create table w (s varchar2(20))");
    await orawire(oracle, ["load", "w"], { input });
    const { rows } = await oracle.execute("select s from w order by s");
    expect(rows.map(({ S }) => S).join("|")).toBe(expected);
  });

  test("text keeps its spaces and its inch marks", async () => {
    const { rows, err } = await loaded('id,full_name\n1, 5" nail ');
    expect(rows).toContain('1," 5"" nail ",,');
    expect(err).toContain("line 2 in FULL_NAME. See --trim");
  });
});

describe("what cannot be loaded exactly loads nothing", () => {
  test.each([
    ["id,hired\n1,01/02/2024", /Line 2, column HIRED: "01\/02\/2024" could be .*--date-order/],
    ["id,hired\n1,13/02/2024\n2,02/13/2024", /Line 3.*month first, but "13\/02\/2024"/],
    ["id,hired\n1,01-FEB-24", /Line 2.*1924 or 2024.*--years-from/],
    ["id;pay\n1;1.234", /Line 2, column PAY: "1.234" could be .*--decimal/],
    ['id,pay\n1,"1,234"', /Line 2.*--decimal/],
    ["id;pay\n1;1,5\n2;2.5", /Line 3.*decimal point, but "1,5"/],
    [
      Buffer.from("id,full_name\r\n1,a\r\n2,Zoë B", "latin1"),
      /Line 3: "Zo\ufffd B" is not valid utf-8.*--encoding/,
    ],
    [Buffer.from("\ufeffid\n12", "utf16le").subarray(0, -1), /Line 2.*not valid utf-16le/],
    ['id,full_name,pay\r\n1,"a\r\nb",1\r\n2,c,0.1234', /Line 4.*rounded by NUMBER\(9,3\)/],
    [`id,full_name\n1,${"x".padEnd(21)}`, /longer than VARCHAR2\(20\)/],
    ["id,hired\n1,2024-01-01 00:00:00.5", /DATE would cut/],
    ["id,hired\n1,2024-01-01T00:00+02:00", /--time-zone/],
    ["id,nickname\n1,a", /Line 1: "nickname" is no column.*FULL_NAME/],
    ["1,a\n2,b", /Line 1: "1" is no column/],
    ["id,pay\n1,N/A", /"N\/A" is not a number.*--null/],
    ["", /empty/],
    ["id,ID\n1,2", /named twice/],
    ["id,pay\n1,2\n3", /Line 3: the header has 2 fields/],
    ["id,pay\n1,2,5", /Line 2: "5" is under no heading/],
    ['id,full_name\n1,a\n2,"b\n3,c', /Line 3: a quote is never closed/],
    ['id,full_name\n1,"a \\"b\\" c"', /Line 2.*stray quote/],
    ['{"id":1}\n{"id":2,}', /Line 2.*not JSON/],
    ['{"id":1,"id":2}', /Line 1.*Duplicate key/],
    ['{"id":1.00000000000000000001}', /rounded by NUMBER\(9\)/],
    [`{"id":${"[".repeat(100_000)}`, /nested more than/],
    [`{"id":1${"0".repeat(500_000)}1}`, /too long for a number/],
    ['[{"id":1}]', /JSON array/],
    ['# export\n[\n{"id":1}]', /JSON array/],
    ['Staff\n{"id":1}', /Line 1: "Staff" is not JSON/],
    ["REM x\nInsert into T (ID) values (1);", /orawire run/],
    ["  ID FULL_NAME\n---- ---------\n   1 a", /MARKUP CSV/],
    ["ID\n--\n 1\n\n\n2 rows selected.", /Line 6: .* has 1 row/],
    ['"ID"\n1\n\n1 row selected.\n\n"ID"\n2', /Line 6: .* row count on line 4/],
    ['"ID"\n1\nERROR:\nORA-01555: snapshot too old', /Line 3: .*rows may be missing/],
    ["ID\n--\n1.2346E+08", /NUMWIDTH/],
    ["id,full_name\n1,a\nid,full_name\n2,b", /Line 3 repeats the header/],
    ["PK\x03\x04", /workbook/],
  ])("case %#", async (input, message) => {
    expect(await loaded(input)).toEqual({
      code: 6,
      err: expect.stringMatching(message),
      rows: "ID,FULL_NAME,PAY,HIRED\n",
    });
  });

  const many = (count) => `id\n${Array.from({ length: count }, (_, at) => `${at + 1}\n`).join("")}`;

  test.each(["23ai", "11g"])("%s refuses a row after a whole batch went in", async (version) => {
    const oracle = await simulator({ version }, TABLE);
    const { code, err } = await orawire(oracle, ["load", "t"], { input: `${many(5001)}1\n` });
    expect([code, err]).toEqual([5, expect.stringContaining("Line 5003: ORA-00001")]);
    expect((await oracle.execute("select id from t")).rows).toEqual([]);
  });

  test("Ctrl-C while the input stalls", async () => {
    const oracle = await simulator({}, "create table t (id number, pad varchar2(9))");
    const stop = new AbortController();
    const { reached } = oracle.inject({ call: "execute", sql: /insert/, when: "after" });
    async function* input() {
      yield many(15_000);
      await reached;
      stop.abort();
      await new Promise(() => {});
    }
    const { code } = await orawire(oracle, ["load", "t"], { input: input(), signal: stop.signal });
    expect([code, (await oracle.execute("select id from t")).rows]).toEqual([130, []]);
  });

  test("a character that the database would replace", async () => {
    const oracle = await simulator({ charsetId: 178 }, TABLE);
    oracle.script(/as kept/, ({ values }) => ({
      columns: { KEPT: "VARCHAR2(99)" },
      rows: [[values[0]?.replace("漢", "¿")]],
    }));
    const { code, err } = await orawire(oracle, ["load", "t"], {
      input: "id,full_name\n1,é\n2,é漢",
    });
    expect([code, err]).toEqual([6, expect.stringMatching(/Line 3, column FULL_NAME.*"漢"/)]);
  });

  test.each([
    [`${many(3)}x\n`, 6, 'Line 5, column ID: "x"'],
    ['{"id":1}\n{"pay":2}', 6, "Line 2: with --direct"],
  ])("by direct path: %j", async (input, code, message) => {
    expect(await loaded(input, "--direct")).toEqual({
      code,
      err: expect.stringContaining(message),
      rows: "ID,FULL_NAME,PAY,HIRED\n",
    });
  });
});

describe("what query writes, load reads back", () => {
  const VALUES = {
    number: "-1234567890123456789012345678901234.5678",
    "number(9,3)": "1.234",
    binary_float: "0.1f",
    binary_double: "to_binary_double('-INF')",
    "varchar2(30)": `' =a,"b"' || chr(13) || chr(10)`,
    "nvarchar2(9)": "'''+漢😀'",
    "char(3)": "'a'",
    "raw(3)": "hextoraw('00ff')",
    date: "to_date('1500-02-29', 'YYYY-MM-DD')",
    "timestamp(9)": "timestamp '2024-07-01 12:00:00.123456789'",
    "timestamp with time zone": "timestamp '2024-07-01 12:00:00 Europe/Paris'",
    "timestamp with local time zone": "timestamp '2024-07-01 12:00:00 -03:30'",
    "interval year to month": "interval '-1-2' year to month",
    "interval day to second": "to_dsinterval('-1 02:03:04.5')",
    clob: "to_clob(rpad('x', 30000, 'y')) || rpad('x', 30000, 'z')",
    blob: "hextoraw('0102')",
    boolean: "false",
    json: `json('{"__proto__":{"n":12345678901234567890.5},"s":["=1"]}')`,
    "vector(2, float32)": "'[0.1,-2]'",
    "vector(8, int8, sparse)": "'[8,[2],[-5]]'",
  };

  test.each([
    ["csv", []],
    ["jsonl", []],
    ["csv", ["--direct"]],
  ])("every type as %s %j", async (format, flags) => {
    const types = Object.keys(VALUES).filter((type) => !flags.length || !type.startsWith("vector"));
    const columns = types.map((type, at) => `"${at ? "c" : "="}${at}" ${type}`).join();
    const oracle = await simulator(
      {},
      `create table a (${columns})`,
      `create table "b b" (${columns})`,
      `insert into a values (${types.map((type) => VALUES[type])})`,
      `insert into a values (${types.map(() => "null")})`,
    );
    const written = await dump(oracle, "a", format);
    const path = folder({ data: written })("data");
    const { err } = await orawire(oracle, ["load", 'scott."b b"', path, ...flags]);
    expect(err).toContain("Loaded 2 rows");
    expect((await oracle.execute('select "=0", "c4" from "b b"')).rows).toEqual(
      (await oracle.execute('select "=0", "c4" from a')).rows,
    );
    expect(await dump(oracle, '"b b"', format)).toBe(written);
  });

  test("any text, alone in its row", async () => {
    const unit = fc.constantFrom(..."'\"=+-@,;|\t\r\n 1.a{[#\x1a\u00a0");
    const texts = fc.sample(fc.string({ unit, maxLength: 5 }), 600);
    const oracle = await simulator(
      {},
      "create table a (s varchar2(20))",
      "create table b (s varchar2(20))",
    );
    for (const text of [...texts, "\x1a"])
      await oracle.execute("insert into a values (:1)", [text || null]);
    expect((await orawire(oracle, ["load", "b"], { input: await dump(oracle, "a") })).code).toBe(0);
    const all = async (table) => (await oracle.execute(`select s from ${table} order by 1`)).rows;
    expect(await all("b")).toEqual(await all("a"));
  });
});

test("a column that is left out gets its default, and an empty value is NULL", async () => {
  const oracle = await simulator({}, "create table t (id number, n number default 7)");
  await orawire(oracle, ["load", "t"], { input: '{"id":1}\n{"id":2,"n":null}' });
  await orawire(oracle, ["load", "t"], { input: "id,n\n3," });
  expect(await dump(oracle)).toBe("ID,N\n1,7\n2,\n3,\n");
});

test("--time-zone converts an instant for a DATE", async () => {
  const { rows } = await loaded("id,hired\n1,2024-01-01T00:00+02:00", "--time-zone", "Asia/Tokyo");
  expect(rows).toContain("2024-01-01T07:00:00");
});

test("a table's name cannot carry SQL", async () => {
  const { code } = await orawire(await simulator({}, TABLE), ["load", "t where 1=1"], {
    input: CLEAN,
  });
  expect(code).toBe(2);
});

test("a terminal shows a progress bar", async () => {
  const oracle = await simulator({}, TABLE);
  let release;
  oracle.inject({ call: "commit", delay: new Promise((resolve) => (release = resolve)) });
  const onMessage = (text) => /\[#{24}\] 100% {2}2 rows/.test(text) && release();
  const path = folder({ "t.csv": CLEAN })("t.csv");
  expect((await orawire(oracle, ["load", "t", path], { tty: true, onMessage })).code).toBe(0);
});
