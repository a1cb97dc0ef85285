// @vitest-environment jsdom
import { describe, expect, test } from 'vitest';
import { liveSuite } from './fixtures/conformance/live.ts';
import { rootSuite } from './fixtures/conformance/root.ts';
import { serverSuite } from './fixtures/conformance/server.ts';
import { spacesSuite } from './fixtures/conformance/spaces.ts';
import { storeSuite } from './fixtures/conformance/store.ts';
import { environmentSuite, navigationSuite } from './fixtures/conformance/window.ts';
import { react } from './fixtures/react-driver.ts';
import { vue } from './fixtures/vue-driver.ts';

test('both bindings export the same names', () => {
  expect(Object.keys(vue.hooks).sort()).toEqual(Object.keys(react.hooks).sort());
});

describe.each([react, vue])('$name', (driver) => {
  describe('live values', () => liveSuite(driver));
  describe('records', () => storeSuite(driver));
  describe('the root', () => rootSuite(driver));
  describe('navigation, errors and commands', () => navigationSuite(driver));
  describe('environment and sync', () => environmentSuite(driver));
  describe('spaces', () => spacesSuite(driver));
  describe('server rendering', () => serverSuite(driver));
});
