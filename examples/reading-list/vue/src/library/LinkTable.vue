<!-- The rows that are in view. It knows only their ids. -->
<script setup lang="ts">
import { useLive, useScene } from '@keelson/vue-bindings';
import { vBehave } from '../behave.ts';
import { useMain, useT } from '../context.ts';
import LinkRow from './LinkRow.vue';

const { table, scene } = useMain();
const t = useT();
const view = useLive(table.view);
const columns = useLive(table.columns);
const headers = useLive(table.headers);
const selecting = useScene(scene, (state) => state.selecting);
</script>

<template>
  <div
    v-behave="table.behaviour"
    class="scroller table"
    role="grid"
    tabindex="0"
    :aria-label="t('list.label')"
    aria-multiselectable="true"
    :aria-rowcount="view.rowCount"
    :aria-busy="view.busy"
    :aria-activedescendant="view.active"
    :data-selecting="selecting"
  >
    <div v-if="headers.length > 0" class="columns" role="row" aria-rowindex="1">
      <div
        v-for="{ id, title, sorted, icon, sort } in headers"
        :key="id"
        role="columnheader"
        :data-column="id"
        :aria-sort="sorted"
      >
        <button v-if="sort" :data-icon="icon" @click="sort">{{ title }}</button>
        <template v-else>{{ title }}</template>
      </div>
    </div>
    <div class="track" :style="view.trackStyle">
      <div role="rowgroup" :style="view.sliceStyle">
        <LinkRow
          v-for="{ key, id, position, selected, active } in view.rows"
          :id
          :key
          :position
          :selected
          :active
          :columns
          :t
        />
      </div>
    </div>
  </div>
</template>
