import type { Raw, RawObject } from "../../model/value.ts";
import type { Offer } from "./offer.ts";

/** A part of one offer's value. */
export interface Piece {
  raw: Raw;
  offer: Offer;
  /** The folder that a relative path in it starts from. */
  base: string;
}

export type ObjectPiece = Piece & { raw: RawObject };

export function isObjectPiece(piece: Piece): piece is ObjectPiece {
  return piece.raw.kind === "object";
}

/** An offer as the whole of its name's value: `a.b=1` is `{ b: 1 }`. */
export function wholePiece(offer: Offer): Piece {
  const { path, value } = offer.setting;
  const raw = path.reduceRight((inner, key): Raw => ({ kind: "object", entries: [[key, inner]] }), value);
  return { raw, offer, base: offer.base };
}

export interface Member {
  /** As the lowest layer wrote it. */
  key: string;
  /** Highest first. */
  pieces: Piece[];
}

/** The keys of objects from several layers, given highest first. Keys merge whatever their case. */
export function membersOf(objects: readonly ObjectPiece[]): Member[] {
  const exact = new Map<string, Member>();
  const folded = new Map<string, Member>();
  const members: Member[] = [];
  for (const object of objects.toReversed()) {
    const added: Member[] = [];
    for (const [key, raw] of object.raw.entries) {
      const member = exact.get(key) ?? folded.get(key.toLowerCase()) ?? { key, pieces: [] };
      if (member.pieces.length === 0) added.push(member);
      member.pieces.unshift({ ...object, raw });
    }
    // Only now, so that two keys of one object that differ in case both stay.
    for (const member of added) {
      members.push(member);
      exact.set(member.key, member);
      folded.set(member.key.toLowerCase(), member);
    }
  }
  return members;
}

const membersByKey = new WeakMap<RawObject, Map<string, Raw>>();

/** One key of an object, whatever its case, or one item of a list. */
export function memberOf(raw: Raw, key: string): Raw | undefined {
  if (raw.kind === "list") return /^\d+$/.test(key) ? raw.items[Number(key)] : undefined;
  if (raw.kind !== "object") return undefined;
  let members = membersByKey.get(raw);
  if (!members) {
    const folded = raw.entries.map(([written, member]) => [written.toLowerCase(), member] as const);
    members = new Map([...folded, ...raw.entries]);
    membersByKey.set(raw, members);
  }
  return members.get(key) ?? members.get(key.toLowerCase());
}
