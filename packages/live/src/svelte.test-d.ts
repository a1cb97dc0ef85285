import { BehaviorSubject, Observable, Subscription } from 'rxjs';
import { derived, get, type Readable, type Writable } from 'svelte/store';
import { expectTypeOf, test } from 'vitest';
import { constant, createBinding, type Binding, type Live } from './index.ts';

test('a live value is a Svelte store of its own type, and a binding a writable one', () => {
  const live: Live<number> = constant(1);
  expectTypeOf(live).toExtend<Readable<number>>();
  expectTypeOf(get(live)).toEqualTypeOf<number>();
  expectTypeOf(derived([live], ([value]) => value)).toEqualTypeOf<Readable<number>>();
  expectTypeOf(createBinding(1).map(String, Number)).toExtend<Omit<Writable<string>, 'update'>>();
  expectTypeOf(live).not.toExtend<Readable<string>>();
  expectTypeOf(live).not.toExtend<Writable<number>>();
});

test("an app's own observables are live values and bindings", () => {
  class Own extends Observable<number> implements Binding<number> {
    readonly value = 1;
    readonly set = (): void => {};
    readonly map = createBinding(1).map;
  }
  const lives: Live<number>[] = [new Own(), new BehaviorSubject(1)];
  let subscription = lives[0]!.subscribe(() => {});
  subscription.unsubscribe();
  subscription = new Subscription();
  expectTypeOf<ReturnType<Live<number>['subscribe']>>().toEqualTypeOf(subscription);
});
