import { KeelsonError } from '@keelson/errors';
import type { Manifest } from './manifest.ts';
import { ownerOf, withOwner } from './owner.ts';

const REFUSALS = {
  'storage-erased':
    'The storage was erased, as when someone signs out in another tab, so this store is closed. ' +
    'Open it again with openStore().',
  'storage-owner-changed':
    "The storage was wiped, and now holds another account's data, so this store saves nothing. " +
    'Keep its records with store.backup() if they are needed, and then open the store again.',
};

/** Whether a storage is still the place for one tab's data, through wipes, erasure and other accounts. */
export class Tenancy {
  /** Of the latest manifest, even if that has been wiped. */
  id: string | undefined;
  /** After a wipe, the storage must get the owner before it gets any data. */
  owesOwner = false;
  /** Why the storage must not be used any more. */
  refusal: KeelsonError | undefined;
  /** The account that the contents belong to. */
  private owner: string | undefined;

  constructor(private readonly refused: (error: KeelsonError) => void) {}

  /** @throws `storage-erased` */
  checkErasure(manifest: Manifest | undefined): void {
    if (manifest?.erasure && manifest.id !== (this.id ?? manifest.id)) {
      this.refuse('storage-erased');
    }
  }

  /**
   * Takes note of a manifest that was read.
   *
   * @throws `storage-owner-changed`
   */
  observe(manifest: Manifest | undefined, isWiped: boolean): void {
    if (isWiped) this.owesOwner = this.owner !== undefined;
    const owner = ownerOf(manifest);
    if (this.owesOwner && owner !== undefined) {
      if (owner !== this.owner) this.refuse('storage-owner-changed');
      this.owesOwner = false;
    }
    if (!this.owesOwner) this.owner = owner;
    this.id = manifest?.id ?? this.id;
  }

  withOwner(manifest: Manifest): Manifest {
    return this.owner === undefined ? manifest : withOwner(manifest, this.owner);
  }

  private refuse(code: keyof typeof REFUSALS): never {
    this.refusal = new KeelsonError(code, REFUSALS[code]);
    this.refused(this.refusal);
    throw this.refusal;
  }
}
