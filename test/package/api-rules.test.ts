import { expect, test } from "vitest";
import { apiFaults } from "../../scripts/api-rules.js";

test("documented declarations have no faults, and one comment serves all overloads", () => {
  const declarations = `
    /** A. */ export declare function a(): void;
    export declare function a(value: number): void;
    /** B. */ export declare class B { private hidden(); #private;
      /** C. */ c(): void }
    declare interface Helper {
      /** D. */ d: number }`;
  expect(apiFaults(declarations)).toEqual([]);
});

test("a name or a method with no doc comment is a fault, however it is exported", () => {
  const declarations = `
    export declare const a: number;
    /** B. */ export declare interface B { c(): void }
    declare type D_2 = number;
    export { D_2 as D };`;
  expect(apiFaults(declarations)).toEqual([
    "a has no doc comment",
    "B.c has no doc comment",
    "D_2 has no doc comment",
  ]);
});

test("a property or an accessor with no doc comment is a fault, however it is named", () => {
  const declarations = `
    /** A. */ export declare interface A { b?: number; "c d": string; e: () => void }
    /** F. */ export declare class F {
      static readonly g: number;
      get h(): number;
      set i(value: number);
      readonly [Symbol.toStringTag]: string;
    }`;
  expect(apiFaults(declarations)).toEqual([
    "A.b has no doc comment",
    'A."c d" has no doc comment',
    "A.e has no doc comment",
    "F.g has no doc comment",
    "F.h has no doc comment",
    "F.i has no doc comment",
    "F.[Symbol.toStringTag] has no doc comment",
  ]);
});

test("one comment serves a getter and its setter, and what is private needs none", () => {
  const declarations = `
    /** A. */ export declare class A {
      /** B. */ get b(): number;
      set b(value: number);
      private readonly c;
      private get d();
    }`;
  expect(apiFaults(declarations)).toEqual([]);
});

test("the members of an interface that is exported only through an alias need comments", () => {
  const declarations = `
    /** A. */ export declare type A = A_2;
    declare interface A_2 { b: number; c(): void }`;
  expect(apiFaults(declarations)).toEqual(["A_2.b has no doc comment", "A_2.c has no doc comment"]);
});

test("a class that is reached but not exported is a fault", () => {
  const declarations = "declare class Inner {}\n/** A. */ export declare const a: Inner;";
  expect(apiFaults(declarations)).toEqual(["the internal class Inner is exposed"]);
});
