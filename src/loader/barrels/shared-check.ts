// Checks that a package's files are as they were. Workers share the work, as a package of icons has tens of thousands.
import { differenceFrom, whyAffected } from "../../inputs/affects.ts";
import { nestedIn } from "../../inputs/nested.ts";
import type { Present } from "../../inputs/present.ts";
import type { Input } from "../../inputs/record.ts";
import { readCache, writeCache } from "../../system/cache.ts";
import { wallClock } from "../../system/clock.ts";
import { stampOf } from "../../system/files.ts";

const PART_SIZE = 1000;
/** What another worker has found since then, this one could have found itself. */
const STARTED_AT = wallClock() - process.uptime() * 1000;
const WORKER_NUMBER = Number(process.env.INQUEST_WORKER_ID) || 1;

function allHold(all: Input[], present: Present): boolean {
  // Nearly all are untouched, and `present` would remember each of them.
  const inputs = all.filter(({ name, stamp }) => stamp !== stampOf(name));
  return whyAffected({ inputs, blindSpots: [] }, differenceFrom(present)) === undefined;
}

/** `nested` stands for a record in the cache. */
export function holds(nested: Input, present: Present): boolean {
  const inputs = nestedIn(nested);
  if (!inputs) return false;
  const count = Math.ceil(inputs.length / PART_SIZE);
  if (count <= 1) return allHold(inputs, present);
  const parts = Array.from({ length: count }, (_, index) => index);
  return (WORKER_NUMBER % 2 === 0 ? parts.toReversed() : parts).every((part) => {
    const entry = [`${nested.name}.checked${part}`, nested.fingerprint] as const;
    const [checkedAt, began] = [Number(readCache(...entry)?.toString()), wallClock()];
    if (STARTED_AT < checkedAt && checkedAt <= began) return true;
    if (!allHold(inputs.slice(part * PART_SIZE, (part + 1) * PART_SIZE), present)) return false;
    writeCache(...entry, String(began));
    return true;
  });
}
