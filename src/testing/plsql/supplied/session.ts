/** The small packages that act on the session. */

import { OracleError } from "../../../errors.js";
import { sleep } from "../../script/faults.js";
import { failure, splitStack, valueError } from "../errors.js";
import { type Cursor, fromNumber, toNumber, type Value } from "../values.js";
import { type Native, type Package, whole } from "./package.js";

const APPLICATION_ERRORS = { first: -20_000, last: -20_999 } as const;
const MILLISECONDS = 1000;

const text = (value: Value | undefined): string => (value ?? "") as string;

const SLEEP: Native = ([seconds], { server }) =>
  sleep(seconds ? toNumber(seconds) * MILLISECONDS : 0, (wait) => server.interruptible(wait));

const tag =
  (...names: ("module" | "action" | "clientInfo" | "clientIdentifier")[]): Native =>
  (args, { server }) =>
    names.forEach((name, at) => (server.engine.attributes[name] = text(args[at])));

export const SESSION_PACKAGES: readonly Package[] = [
  {
    name: "DBMS_STANDARD",
    declarations:
      "procedure raise_application_error(num binary_integer, msg varchar2, keeperrorstack boolean := false);",
    natives: {
      RAISE_APPLICATION_ERROR([code, message, keeps], { caught }) {
        const number = whole(code) ?? 0;
        if (number > APPLICATION_ERRORS.first || number < APPLICATION_ERRORS.last)
          throw failure(21000, number);
        const earlier = keeps && caught ? `\n${caught.message}` : "";
        throw new OracleError(-number, `ORA-${-number}: ${text(message)}${earlier}`);
      },
    },
  },
  {
    name: "DBMS_SQL",
    declarations: "procedure return_result(rc in out sys_refcursor, to_client boolean := true);",
    since: new Map([["RETURN_RESULT", 12]]),
    natives: {
      RETURN_RESULT([value, toClient], { implicitResults }) {
        const cursor = value as Cursor | null;
        if (!toClient) throw failure(3001, "a result that is returned to the calling PL/SQL");
        if (!cursor?.rows) throw failure(1001);
        implicitResults.push(cursor.rows);
        cursor.rows = undefined;
      },
    },
  },
  { name: "DBMS_LOCK", declarations: "procedure sleep(seconds number);", natives: { SLEEP } },
  {
    name: "DBMS_SESSION",
    declarations: `
      procedure sleep(seconds number);
      procedure set_identifier(client_id varchar2);
      procedure clear_identifier;
      procedure set_context(namespace varchar2, attribute varchar2, value varchar2);`,
    natives: {
      SLEEP,
      SET_IDENTIFIER: tag("clientIdentifier"),
      CLEAR_IDENTIFIER: tag("clientIdentifier"),
      SET_CONTEXT([namespace, name, value], { server }) {
        // Any other namespace needs CREATE CONTEXT, which the simulator lacks.
        if (text(namespace).toUpperCase() !== "CLIENTCONTEXT") throw failure(1031);
        server.engine.attributes.context.set(
          `${namespace}.${text(name)}`.toUpperCase(),
          text(value),
        );
      },
    },
  },
  {
    name: "DBMS_APPLICATION_INFO",
    declarations: `
      procedure set_module(module_name varchar2, action_name varchar2);
      procedure set_action(action_name varchar2);
      procedure set_client_info(client_info varchar2);`,
    natives: {
      SET_MODULE: tag("module", "action"),
      SET_ACTION: tag("action"),
      SET_CLIENT_INFO: tag("clientInfo"),
    },
  },
  {
    name: "DIUTIL",
    declarations: `
      function bool_to_int(b boolean) return integer;
      function int_to_bool(n integer) return boolean;`,
    natives: {
      BOOL_TO_INT: ([truth]) => (truth === null ? null : fromNumber(truth as number)),
      INT_TO_BOOL([number]) {
        const truth = whole(number);
        if (truth !== null && truth !== 0 && truth !== 1) throw valueError();
        return truth;
      },
    },
  },
  {
    name: "DBMS_UTILITY",
    declarations: `
      function format_error_stack return varchar2;
      function format_error_backtrace return varchar2;
      procedure db_version(version out varchar2, compatibility out varchar2);`,
    natives: {
      FORMAT_ERROR_STACK: (_, { caught }) => (caught ? `${caught.message}\n` : null),
      FORMAT_ERROR_BACKTRACE: (_, { caught, caughtAt }) =>
        caught ? `${splitStack(caught)[1]}\n${caughtAt}\n`.trimStart() : null,
      DB_VERSION(args, { server }) {
        const { release } = server.database.engine.database.catalog;
        args.splice(0, 2, `${release}.0.0.0.0`, `${release}.0.0`);
      },
    },
  },
];
