// Constants that scripts/build.mjs fills in.
declare const INQUEST_VERSION: string;
/** A hash of the sources and the lockfile, so that no cache entry outlives the code that wrote it. */
declare const INQUEST_BUILD: string;
