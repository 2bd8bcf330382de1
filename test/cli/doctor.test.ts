import { OracleError } from "orawire";
import { expect, test } from "vitest";
import { createAuthority } from "../support/certificates.js";
import { folder, orawire, simulator } from "./support.js";

const named = (verdict, report) =>
  [...report.matchAll(new RegExp(`^${verdict} +(.+?) {2}`, "gm"))].map((match) => match[1]);

/** A simulator with the few things that the checks need beyond its own SQL. */
async function equipped(options) {
  const oracle = await simulator(options);
  const numbers = (...values) => ({ columns: { N: "NUMBER" }, rows: values.map((n) => [n]) });
  const nested = {
    columns: { N: "NUMBER", C: "CURSOR" },
    rows: [1, 2, 3, 4, 5].map((n) => [n, numbers(7)]),
  };
  oracle.script(/^select cursor\(/, { columns: { C: "CURSOR" }, rows: [[nested]] });
  return oracle;
}

/** Whether an interrupt comes late is up to the scheduler. */
const skippedIn = (report) => named("skip", report).filter((name) => name !== "Late interrupt");

test.each([
  ["23ai", []],
  ["19c", ["JSON", "BOOLEAN", "VECTOR", "Stronger encryption"]],
  ["11g", ["JSON", "BOOLEAN", "VECTOR", "Interrupt", "Stronger encryption"]],
])("every check passes on %s, and nothing is changed or given away", async (version, skipped) => {
  const allowWeakCrypto = version !== "23ai";
  const oracle = await equipped({
    version,
    logRequests: true,
    encryption: "required",
    allowWeakCrypto,
  });
  const { code, out, err } = await orawire(undefined, ["doctor", oracle.url]);
  expect([named("FAIL", out), skippedIn(out), code, err], out).toEqual([[], skipped, 0, ""]);
  expect(named("ok", out)).toEqual(
    expect.arrayContaining(["Name", "Socket", "Listener", "Encryption", "Logon", "Errors"]),
  );
  expect(out).toContain("native encryption AES256");
  expect(out).not.toMatch(/scott|tiger/i);
  for (const { name, sql } of oracle.requests) {
    expect(name).not.toBe("commit");
    expect(sql ?? "select").toMatch(/^(select|begin|declare)/);
  }
});

test("a value that survives a round trip but means something else to the server is caught", async () => {
  const oracle = await simulator();
  oracle.script("select to_char(:sent, 'TM9'), to_char((123.456), 'TM9') from dual", {
    columns: { A: "VARCHAR2(9)", B: "VARCHAR2(9)" },
    rows: [["12345.6", "123.456"]],
  });
  oracle.script("select hextoraw('00017F80FEFF') from dual", {
    columns: { A: "RAW(9)" },
    rows: [[Uint8Array.of(0, 1)]],
  });
  oracle.inject({ call: "execute", sql: /connect by level <= 2000/, drop: true });
  oracle.script(/dbms_session.sleep/, {});
  const { code, out } = await orawire(oracle, ["doctor"]);
  expect([code, named("FAIL", out)], out).toEqual([
    1,
    ["NUMBER", "RAW", "Replies of many packets", "Interrupt"],
  ]);
  expect(out).toContain("Sending 123.456: expected '123.456', got '12345.6'");
});

test("a server that misreads the name of a queue is caught", async () => {
  const oracle = await equipped({ version: "11g" });
  const error = new OracleError(
    24010,
    "ORA-24010: QUEUE \x19SYS.ORAWIRE_NO_SUCH_QUEU does not exist",
  );
  oracle.inject({ call: "dequeue", error });
  const { out } = await orawire(oracle, ["doctor"]);
  expect(named("FAIL", out), out).toEqual(["Queue names"]);
});

test("swapped binds and garbled text are caught, and what the server lacks is skipped", async () => {
  const oracle = await equipped();
  const text = (...row) => ({
    columns: row.map((_, at) => [`C${at}`, "VARCHAR2(30)"]),
    rows: [row],
  });
  oracle.script(/:long_one/, ({ binds }) =>
    text("yes", binds.long_one.length > 2000 ? "abc" : "after"),
  );
  oracle.script("select :changing from dual", text("?t?e"));
  oracle.script(/skip_one/, () => {
    throw new OracleError(3001, "ORA-03001");
  });
  const { out } = await orawire(oracle, ["doctor"]);
  expect([named("FAIL", out), skippedIn(out)]).toEqual([
    ["Order of long binds", "A column that changes type"],
    ["IN OUT cursor", "Stronger encryption"],
  ]);
  expect(out).toContain("A bind behind one of 2100 bytes");
});

test("an account that cannot wait skips the interrupt", async () => {
  const oracle = await equipped();
  oracle.script(/sleep|deadline/, () => {
    throw new OracleError(6550, "ORA-06550");
  });
  const { code, out } = await orawire(oracle, ["doctor"]);
  expect([code, skippedIn(out)]).toEqual([0, ["Interrupt", "Stronger encryption"]]);
});

test("each step that fails is named, with what to change", async () => {
  const failure = async (...args) => {
    const { code, out } = await orawire(undefined, ["doctor", ...args]);
    expect(out).not.toMatch(/tiger|hunter2/);
    return [code, ...named("FAIL", out), /What to change: (.*)/.exec(out)[1]];
  };
  const saying = (text) => expect.stringContaining(text);
  const oracle = await simulator({ encryption: "rejected" });
  const { url } = oracle;
  expect(await failure("scott/tiger@nowhere", "--config-dir", folder()())).toEqual([
    2,
    "Connect string",
    saying("--config-dir"),
  ]);
  expect(await failure(`${url}X`)).toEqual([3, "Listener", saying("lsnrctl")]);
  expect(await failure(url, "--encryption", "required")).toEqual([
    3,
    expect.stringMatching(/Encryption|Logon/),
    saying("--encryption"),
  ]);
  expect(await failure(url.replace("tiger", "hunter2"))).toEqual([4, "Logon", saying("password")]);
  await oracle.close();
  expect(await failure(url)).toEqual([3, "Socket", saying("firewall")]);

  const authority = createAuthority();
  const secure = await simulator({ tls: authority.server() });
  expect(await failure(secure.url)).toEqual([3, "TLS", saying("--wallet")]);
  const wallet = folder({ "ca.pem": authority.cert })("ca.pem");
  expect((await orawire(secure, ["query", "select 1 from dual", "--wallet", wallet])).code).toBe(0);
});

test("an address that is given up for another shows as left", async () => {
  const [gone, live] = [await simulator(), await simulator()];
  await gone.close();
  const hosts = [gone, live].map(({ url }) => new URL(url).host).join();
  const { out } = await orawire(undefined, ["doctor", `scott/wrong@${hosts}/FREEPDB1`]);
  expect([named("left", out), named("FAIL", out)]).toEqual([["Socket"], ["Logon"]]);
});
