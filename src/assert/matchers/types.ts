// What a pattern accepts, how it narrows a value, and whether it is asynchronous.
import type { AnyFunction } from "../../system/values.ts";
import type { Matcher } from "./matcher.ts";

type Atom =
  | string
  | number
  | bigint
  | boolean
  | symbol
  | null
  | undefined
  | AnyFunction
  | Date
  | RegExp
  | Error
  | ArrayBufferView
  | ReadonlyMap<unknown, unknown>
  | ReadonlySet<unknown>;
type Widened<P> = P extends string
  ? string
  : P extends number
    ? number
    : P extends boolean
      ? boolean
      : P extends bigint
        ? bigint
        : P;

/** The values that a pattern can be applied to. */
export type Accepted<P> =
  P extends Matcher<infer T, any, boolean>
    ? T
    : P extends Atom
      ? Widened<P>
      : P extends readonly unknown[]
        ? readonly Loosely<P[number]>[]
        : { readonly [K in keyof P]: Loosely<P[K]> };

/** A part may be absent or null: finding that out is what the match is for. */
export type Loosely<P> = Accepted<P> | null | undefined;

/** What is known of a value that a pattern has matched. */
export type Shape<P> =
  P extends Matcher<never, infer N, boolean> ? N : P extends Atom ? P : { -readonly [K in keyof P]: Shape<P[K]> };

type Refined<T, S> = T extends S ? T : T & S;

/** `T`, cut down to what a pattern matches. */
export type Narrowed<T, P> = unknown extends T
  ? Shape<P>
  : [Refined<T, Shape<P>>] extends [never]
    ? T
    : Refined<T, Shape<P>>;

declare const matched: unique symbol;

/** No type has this beforehand, so a value that fails to match loses none of its types. */
export interface Matched {
  readonly [matched]: true;
}

type IsSingle<P> = P extends string | number | bigint | symbol
  ? string extends P
    ? false
    : number extends P
      ? false
      : bigint extends P
        ? false
        : symbol extends P
          ? false
          : true
  : P extends boolean | null | undefined
    ? true
    : false;

type IsUnion<P, Whole = P> = P extends unknown ? ([Whole] extends [P] ? false : true) : never;

/** Whether every value of a pattern's shape matches it, so that a mismatch rules the shape out. */
export type IsExact<P> =
  true extends IsUnion<P>
    ? false
    : P extends Matcher<never, any, boolean>
      ? P extends Exact<true>
        ? true
        : false
      : IsSingle<P>;

declare const exact: unique symbol;

/** Marks a matcher that tests nothing beyond the type to which it narrows. */
export interface Exact<Is extends boolean = true> {
  readonly [exact]: Is;
}

export type AreFieldsExact<P> = false extends { [K in keyof P]: IsExact<P[K]> }[keyof P] ? false : true;

/** What `matches` shows of a value. A guard also narrows when it is false, which only an exact pattern can justify. */
export type Guarded<T, P> = IsExact<P> extends true ? Narrowed<T, P> : Narrowed<T, P> & Matched;

/** `null` and `undefined` can carry no mark, so an inexact pattern that may match them makes no guard. */
export type CanGuard<T, P> =
  IsExact<P> extends true ? unknown : [Narrowed<T, P>] extends [NonNullable<unknown>] ? unknown : never;

type AsyncParts<P, Depth extends unknown[] = []> =
  P extends Matcher<never, any, infer A>
    ? A
    : P extends Atom
      ? false
      : Depth["length"] extends 4
        ? false
        : P extends readonly unknown[]
          ? AsyncParts<P[number], [0, ...Depth]>
          : AsyncParts<P[keyof P], [0, ...Depth]>;

export type IsAsync<P> = 0 extends 1 & P ? false : true extends AsyncParts<P> ? true : false;

export type ResultFor<P, R> = IsAsync<P> extends true ? Promise<R> : R;

type FieldOverlaps<T, A> = unknown extends A
  ? true
  : [NonNullable<A>] extends [never]
    ? true
    : true extends Overlaps<T, NonNullable<A>>
      ? true
      : false;

/** Whether some value of type `T` could be an `A`. */
type Overlaps<T, A> = unknown extends T
  ? true
  : [T] extends [never]
    ? true
    : T extends A
      ? true
      : A extends T
        ? true
        : T extends Iterable<infer E>
          ? A extends Iterable<infer F>
            ? A extends string
              ? false
              : T extends string
                ? false
                : Overlaps<E, F>
            : false
          : T extends Atom
            ? false
            : A extends Atom | Iterable<unknown>
              ? false
              : false extends { [K in keyof A]-?: K extends keyof T ? FieldOverlaps<T[K], A[K]> : false }[keyof A]
                ? false
                : true;

/** `unknown` where a pattern suits the type, and otherwise a type that no pattern has, which names the problem. */
export type Suits<T, P> =
  unknown extends Accepted<P>
    ? unknown
    : true extends Overlaps<T, Accepted<P>>
      ? unknown
      : { "this pattern cannot match a value of type": T };
