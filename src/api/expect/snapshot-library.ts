// A bundle of its own, evaluated anew for each file that uses it, since it keeps serializers in module state.
export { SnapshotClient, SnapshotState, addSerializer, stripSnapshotIndentation } from "@vitest/snapshot";
