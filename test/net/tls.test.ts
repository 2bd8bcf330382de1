import { createPrivateKey } from "node:crypto";
import { createServer as createHttpServer } from "node:http";
import { connect } from "node:net";
import { Duplex } from "node:stream";
import { connect as connectTls } from "node:tls";
import { inspect } from "node:util";
import { afterEach, describe, expect, test, vi } from "vitest";
import { platform } from "#platform";
import { openLink } from "../../src/net/open.js";
import { createAuthority } from "../support/certificates.js";
import { address, allClosed, descriptor, echo, failure, listen, serve } from "./peers.js";

vi.mock("../../src/net/logon.js", () => import("./short-logon.js"));
afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

const authority = createAuthority();
const ca = authority.cert;
const server = authority.server();
const client = authority.client({ dn: "CN=app" });
const DN = "CN=db.example,O=Example\\, Inc.,C=US";
const elsewhere = authority.server({ dn: DN, sans: ["db.example"] });
const mutual = { ...server, clientCa: ca };
const open = (connectString, options) => openLink({ connectString, ...options });
const PAYLOAD = Buffer.alloc(100_000, "orawire");
const carriesData = async (link) => expect(PAYLOAD.equals(await echo(link, PAYLOAD))).toBe(true);

describe("the server's certificate", () => {
  test("a trusted one for the host connects", async () => {
    const listener = await listen({ tls: server });
    const link = await open(listener.url, { tls: { ca: new TextEncoder().encode(ca) } });
    expect(link.context.secure).toBe(true);
    expect(listener.accepted[0]).toMatchObject({ secure: true, serverName: undefined });
    await carriesData(link);
    link.channel.end(new Error("done"));
    await allClosed(listener);
    expect(listener.accepted[0].endedByClient).toBe(true);
  });

  test("a host's name is sent as SNI and is what the certificate must bear", async () => {
    const listener = await listen({ tls: elsewhere });
    vi.spyOn(platform, "lookup").mockResolvedValue(["127.0.0.1"]);
    await open(`tcps://db.example:${listener.port}/FREEPDB1`, { tls: { ca } });
    expect(listener.accepted[0].serverName).toBe("db.example");
  });

  test.each([
    ["an unknown authority", server, {}, "untrusted"],
    ["an unknown authority, with name matching off", server, { serverDnMatch: false }, "untrusted"],
    ["another host", elsewhere, { ca }, "host-mismatch"],
    ["another DN", server, { ca, serverDn: DN }, "dn-mismatch"],
    ["part of the DN", elsewhere, { ca, serverDn: "CN=db.example" }, "dn-mismatch"],
    [
      "a past date",
      authority.server({ notAfter: new Date(Date.now() - 60_000) }),
      { ca },
      "expired",
    ],
  ])("one of %s is refused before anything is sent", async (_, identity, tls, reason) => {
    vi.stubEnv("NODE_TLS_REJECT_UNAUTHORIZED", "0");
    vi.spyOn(process, "emitWarning").mockImplementation(() => {});
    const listener = await listen({ tls: identity });
    const error = await failure(open(listener.url, { tls }));
    expect(error).toMatchObject({ code: "TLS", reason, safeToRetry: false });
    expect(listener.connects).toEqual([]);
    await allClosed(listener);
  });

  test("a DN takes the place of the host's name, from an option or the descriptor", async () => {
    const listener = await listen({ tls: elsewhere });
    const withDn = (dn) =>
      descriptor(address(listener, "tcps"), `(SECURITY=(SSL_SERVER_CERT_DN="${dn}"))`);
    await open(listener.url, { tls: { ca, serverDn: 'C=US, O="Example, Inc.", CN=db.example' } });
    await open(withDn(DN), { tls: { ca } });
    expect(listener.logins).toHaveLength(2);
    expect((await failure(open(withDn("CN=other"), { tls: { ca } }))).message).toContain(DN);
  });

  test("name matching can be turned off, and a DN in the options turns it on again", async () => {
    const { url, logins } = await listen({ tls: elsewhere });
    await open(url, { tls: { ca, serverDnMatch: false } });
    await open(`${url}?ssl_server_dn_match=off`, { tls: { ca } });
    expect(logins).toHaveLength(2);
    const strict = open(`${url}?ssl_server_dn_match=off`, { tls: { ca, serverDn: "CN=other" } });
    expect((await failure(strict)).reason).toBe("dn-mismatch");
  });

  test("TLS settings with no TLS address are refused, and a plain port is named", async () => {
    const listener = await listen();
    expect((await failure(open(listener.url, { tls: { ca } }))).reason).toBe("tls-unused");
    expect(listener.socketCount).toBe(0);
    const error = await failure(
      open(listener.url.replace("tcp", "tcps"), { connectTimeout: 10_000 }),
    );
    expect(error).toMatchObject({ code: "TLS", message: expect.stringContaining("speaks TLS") });
  });

  test("plain text to a TLS port suggests tcps", async () => {
    const { url } = await listen({ tls: server });
    expect((await failure(open(url.replace("tcps", "tcp")))).message).toContain("tcps://");
  });
});

describe("mutual TLS", () => {
  const encrypted = createPrivateKey(client.key).export({
    type: "pkcs8",
    format: "pem",
    cipher: "aes-256-cbc",
    passphrase: "open sesame",
  });

  test.each([
    ["options", { tls: { ca, ...client } }],
    [
      "an encrypted key",
      { tls: { ca, cert: client.cert, key: encrypted, passphrase: "open sesame" } },
    ],
    [
      "a wallet",
      { wallet: Buffer.from(encrypted + client.cert + ca), walletPassword: "open sesame" },
    ],
  ])("the client's certificate comes from %s", async (_, options) => {
    const listener = await listen({ tls: mutual });
    await carriesData(await open(listener.url, options));
    expect(listener.accepted[0].peerCertificate.subject.CN).toBe("app");
  });

  test("without one, the error asks for it", async () => {
    const listener = await listen({ tls: mutual });
    expect((await failure(open(listener.url, { tls: { ca } }))).message).toMatch(
      /client certificate/,
    );
    expect(listener.connects).toEqual([]);
  });

  test("a wrong passphrase is the client's own fault, and is not repeated", async () => {
    const { url } = await listen({ tls: mutual });
    const tls = { ca, cert: client.cert, key: encrypted, passphrase: "wrong-secret" };
    const error = await failure(open(url, { tls }));
    expect(error).toMatchObject({ code: "CONFIG", reason: "bad-client-certificate" });
    expect(inspect(error)).not.toContain("wrong-secret");
  });
});

describe("the second handshake", () => {
  test.each(["19c", "23ai"])("follows RESEND on %s", async (version) => {
    const listener = await listen({ version, tls: { ...mutual, secondHandshake: true } });
    const steps = [];
    const link = await open(listener.url, {
      tls: { ca, ...client },
      onStep: ({ step }) => steps.push(step),
    });
    await carriesData(link);
    expect(steps.slice(3)).toEqual(["tls", "listener", "tls", "listener", "logon"]);
    listener.accepted[0].destroy();
    await expect.poll(() => link.channel.failure?.code).toBe("CONNECTION_LOST");
  });

  test("is verified like the first", async () => {
    const listener = await listen({ tls: { ...server, secondHandshake: elsewhere } });
    expect((await failure(open(listener.url, { tls: { ca } }))).reason).toBe("host-mismatch");
    expect(listener.connects).toHaveLength(1);
    await allClosed(listener);
  });
});

describe("USE_SNI", () => {
  test.each([
    ["FREEPDB1?use_sni=on", "S8.FREEPDB1.V3.319"],
    ["FREEPDB1:dedicated/one?use_sni=on", "S8.FREEPDB1.I3.one.T1.d.V3.319"],
    ["FREEPDB1?use_sni=on&colocation_tag=a", undefined],
    ["FREEPDB1?use_sni=off", undefined],
  ])("%s sends the server name %s in both handshakes", async (path, name) => {
    for (const secondHandshake of [false, true]) {
      const listener = await listen({ instanceName: "one", tls: { ...server, secondHandshake } });
      await open(listener.url.replace("FREEPDB1", path), { tls: { ca } });
      expect(listener.accepted[0].serverName).toBe(name);
      expect(listener.connects[0].data.includes("(USE_SNI=ON)")).toBe(path.includes("=on"));
    }
  });

  test("the certificate must still bear the host's name", async () => {
    const { url } = await listen({ tls: elsewhere });
    expect((await failure(open(url, { tls: { ca, useSni: true } }))).reason).toBe("host-mismatch");
  });
});

describe("SSL_ALLOW_WEAK_DN_MATCH", () => {
  const named = authority.server({ dn: "CN=freepdb1", sans: ["db.example"] });
  const weak = { tls: { ca, allowWeakDnMatch: true } };

  test("the service's name will do, and only with the option", async () => {
    const { url, logins } = await listen({ tls: named });
    await open(`${url}?ssl_allow_weak_dn_match=on`, { tls: { ca } });
    expect((await failure(open(url, { tls: { ca } }))).reason).toBe("host-mismatch");
    expect(logins).toHaveLength(1);
  });

  test("a listener that hands over may bear any name", async () => {
    const listener = await listen({ tls: { ...elsewhere, secondHandshake: server } });
    await carriesData(await open(listener.url, weak));
  });

  test.each([
    ["a listener that accepts by itself", elsewhere],
    ["the server behind a listener", { ...server, secondHandshake: elsewhere }],
  ])("%s is never sent the login under a wrong name", async (_, tls) => {
    const listener = await listen({ tls });
    expect((await failure(open(listener.url, weak))).reason).toBe("host-mismatch");
    await allClosed(listener);
    expect(listener.logins).toEqual([]);
  });

  test("a listener with a wrong name cannot choose the name of the next", async () => {
    const second = await listen({ tls: server });
    const first = await listen({ tls: server, redirect: { port: second.port } });
    vi.spyOn(platform, "lookup").mockResolvedValue(["127.0.0.1"]);
    const error = await failure(open(`tcps://db.example:${first.port}/FREEPDB1`, weak));
    expect([error.reason, second.logins]).toEqual(["host-mismatch", []]);
  });
});

describe("redirects", () => {
  test("the second listener may bear the name first dialled", async () => {
    const second = await listen({ tls: elsewhere });
    const first = await listen({ tls: elsewhere, redirect: { port: second.port } });
    vi.spyOn(platform, "lookup").mockResolvedValue(["127.0.0.1"]);
    await carriesData(await open(`tcps://db.example:${first.port}/FREEPDB1`, { tls: { ca } }));
    expect(second.logins).toHaveLength(1);
  });

  test("the second listener is verified", async () => {
    const second = await listen({ tls: elsewhere });
    const first = await listen({ tls: server, redirect: { port: second.port } });
    expect((await failure(open(first.url, { tls: { ca } }))).reason).toBe("host-mismatch");
  });

  test("one from TLS down to plain text is refused", async () => {
    const plain = await serve();
    const first = await listen({ tls: server, redirect: { port: plain.port, protocol: "tcp" } });
    expect((await failure(open(first.url, { tls: { ca } }))).reason).toBe("redirect-downgrade");
    expect(plain.connections).toBe(0);
  });
});

describe("an HTTPS proxy", () => {
  /** Node's own HTTP parser reads the request. Whatever is asked for, it leads to `port` on loopback. */
  async function proxyTo(port, status = "200 OK") {
    const requests = [];
    const http = createHttpServer().on("connect", (request, socket) => {
      requests.push({ url: request.url, login: request.headers["proxy-authorization"] });
      socket.write(`HTTP/1.1 ${status}\r\nVia: test\r\n\r\n`);
      if (status !== "200 OK") return;
      const upstream = connect(port, "127.0.0.1").on("error", () => {});
      socket.pipe(upstream).pipe(socket);
    });
    return Object.assign(await serve((socket) => http.emit("connection", socket)), { requests });
  }

  test("is given the name, and TLS runs through it to the end", async () => {
    const listener = await listen({ tls: { ...elsewhere, secondHandshake: true } });
    const proxy = await proxyTo(listener.port);
    const url = `tcps://db.example:2484/FREEPDB1?https_proxy=127.0.0.1&https_proxy_port=${proxy.port}`;
    await carriesData(await open(url, { tls: { ca } }));
    expect(proxy.requests).toEqual([{ url: "db.example:2484", login: undefined }]);
  });

  test("takes a user and password", async () => {
    const listener = await listen();
    const proxy = await proxyTo(listener.port);
    await open(listener.url, { httpsProxy: `http://me:p%40ss@127.0.0.1:${proxy.port}` });
    expect(proxy.requests[0].login).toBe(`Basic ${btoa("me:p@ss")}`);
  });

  test("that refuses is named, without the password", async () => {
    const { url } = await listen();
    const proxy = await proxyTo(0, "407 Who?");
    const error = await failure(open(url, { httpsProxy: `me:hunter2@127.0.0.1:${proxy.port}` }));
    expect(error).toMatchObject({
      reason: "proxy",
      message: expect.stringContaining("status 407"),
    });
    expect(inspect(error)).not.toContain("hunter2");
    await allClosed(proxy);
  });

  test.each(["SSH-2.0\r\n", `HTTP/1.1 200 OK\r\n${"x".repeat(20_000)}`])(
    "that does not speak HTTP is refused at once (%#)",
    async (answer) => {
      const proxy = await serve((socket) => socket.write(answer));
      const error = await failure(open(proxy.url, { httpsProxy: `127.0.0.1:${proxy.port}` }));
      expect(error.message).toContain("does not speak HTTP");
    },
  );
});

describe("a transport", () => {
  const plain = ({ port }) => Duplex.toWeb(connect(port, "127.0.0.1"));
  const secure = ({ port }) => ({
    ...Duplex.toWeb(connectTls({ port, host: "127.0.0.1", ca })),
    secure: true,
  });

  test("is asked for the address as written, and again after a redirect", async () => {
    const second = await listen({ version: "19c" });
    const first = await listen({ redirect: { port: second.port } });
    const transport = vi.fn(plain);
    const link = await open(`db.invalid:${first.port}/FREEPDB1`, { transport });
    expect(transport.mock.calls.flat()).toMatchObject([
      { host: "db.invalid", port: first.port, protocol: "tcp" },
      { host: "127.0.0.1", port: second.port, protocol: "tcp" },
    ]);
    await carriesData(link);
    link.channel.end(new Error("done"));
    await allClosed(second);
    expect(second.accepted[0].endedByClient).toBe(true);
  });

  test("must say that it is secure for a tcps address", async () => {
    const listener = await listen({ tls: server });
    await carriesData(await open(listener.url, { transport: secure }));
    const written = [];
    const cancel = vi.fn();
    const transport = () => ({
      readable: new ReadableStream({ cancel }),
      writable: new WritableStream({ write: (bytes) => void written.push(bytes) }),
    });
    expect((await failure(open(listener.url, { transport }))).reason).toBe("insecure-transport");
    await expect.poll(() => cancel).toHaveBeenCalled();
    expect(written).toEqual([]);
  });

  test.each([
    { tls: { ca } },
    { tls: client },
    { tls: { serverDn: DN } },
    { httpsProxy: "127.0.0.1:1" },
  ])("refuses a setting that it would ignore (%#)", async (options) => {
    const transport = vi.fn();
    const error = await failure(open("tcps://db.invalid/FREEPDB1", { transport, ...options }));
    expect(error.code).toBe("UNSUPPORTED");
    expect(transport).not.toHaveBeenCalled();
  });

  test("cannot shake hands twice, and says so", async () => {
    const { url } = await listen({ tls: { ...server, secondHandshake: true } });
    expect((await failure(open(url, { transport: secure }))).reason).toBe("second-handshake");
  });

  test("does not offer a second handshake, as the runtime's own socket does", async () => {
    const { url, connects } = await listen();
    await open(url, { transport: ({ host, port }) => Duplex.toWeb(connect(port, host)) });
    await open(url);
    expect(connects.map(({ services }) => services)).toEqual([0x04, 0x84]);
  });

  test("that throws, or gives no streams, is named", async () => {
    const cause = new Error("no route");
    const throwing = open("db.invalid/x", { transport: () => Promise.reject(cause) });
    expect(await failure(throwing)).toMatchObject({ code: "CONNECT_FAILED", cause });
    expect((await failure(open("db.invalid/x", { transport: () => ({}) }))).code).toBe(
      "INVALID_ARGUMENT",
    );
  });

  test("that opens after the deadline is told so, and closed", async () => {
    const cancel = vi.fn();
    const transport = ({ signal }) =>
      new Promise((resolve) => {
        signal.onabort = () =>
          resolve({ readable: new ReadableStream({ cancel }), writable: new WritableStream() });
        controller.abort();
      });
    const controller = new AbortController();
    const error = await failure(open("db.invalid/x", { transport, signal: controller.signal }));
    expect(error.code).toBe("ABORTED");
    await expect.poll(() => cancel).toHaveBeenCalled();
  });
});
