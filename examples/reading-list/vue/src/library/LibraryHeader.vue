<!-- The list's title, its toolbar, and what narrows it down. -->
<script setup lang="ts">
import { useCommand, useLive } from '@keelson/vue-bindings';
import { useMain, useT } from '../context.ts';
import MenuButton from '../controls/MenuButton.vue';
import SearchField from '../controls/SearchField.vue';
import ToolButton from '../controls/ToolButton.vue';
import LibraryTitle from './LibraryTitle.vue';
import ToolBar from './ToolBar.vue';

const main = useMain();
const t = useT();
const chips = useLive(main.filter.chips);
const select = useCommand(main.own.select);
</script>

<template>
  <div class="library-header">
    <LibraryTitle />
    <ToolBar />
    <div class="library-search">
      <SearchField
        :behaviour="main.searchBox"
        :label="t('list.search')"
        :binding="main.scene.bind('search')"
      />
      <MenuButton icon="sort" :source="main.viewMenu" />
      <ToolButton :command="select" />
    </div>
    <div v-if="chips.length > 0" class="chips">
      <button
        v-for="{ id, name, remove } in chips"
        :key="id"
        class="chip"
        data-icon="close"
        :aria-label="t('list.removeFilter', { name })"
        @click="remove"
      >
        {{ name }}
      </button>
    </div>
  </div>
</template>
