import type { Column, TypeName } from "orawire";

/** A LOB's content goes with its row, which saves the round trips of a temporary LOB. */
export const BOUND_AS: Partial<Record<Column["type"], TypeName>> = {
  CLOB: "VARCHAR2",
  NCLOB: "NVARCHAR2",
  BLOB: "RAW",
  "LONG RAW": "RAW",
  ROWID: "VARCHAR2",
  UROWID: "VARCHAR2",
};

/** The column types that no plain value binds to. */
export const UNBINDABLE = /^(OBJECT|UNKNOWN|BFILE)$/;
