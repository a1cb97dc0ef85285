<!-- The tags that are in view. -->
<script setup lang="ts">
import { useLive } from '@keelson/vue-bindings';
import { vBehave } from '../behave.ts';
import { useMain, useT } from '../context.ts';
import SearchField from '../controls/SearchField.vue';
import TagRow from './TagRow.vue';

const { tagList, filter } = useMain();
const t = useT();
const searchable = useLive(tagList.searchable);
const view = useLive(tagList.view);
const counts = useLive(tagList.counts);
const active = useLive(tagList.active);
const chosen = useLive(filter.tags);
</script>

<template>
  <SearchField v-if="searchable" :label="t('sidebar.findTag')" :binding="tagList.search" />
  <p v-if="view.count === 0">{{ t(searchable ? 'sidebar.noMatch' : 'sidebar.noTags') }}</p>
  <div
    v-else
    v-behave="tagList.behaviour"
    class="scroller"
    role="listbox"
    tabindex="0"
    :aria-label="t('sidebar.tags')"
    aria-multiselectable="true"
    :aria-activedescendant="active && `tag-${active}`"
  >
    <div class="track" :style="view.trackStyle">
      <div :style="view.sliceStyle">
        <TagRow
          v-for="(id, index) in view.ids"
          :id
          :key="id"
          :count="counts.get(id) ?? 0"
          :position="view.first + index + 1"
          :total="view.count"
          :selected="chosen.includes(id)"
          :active="id === active"
        />
      </div>
    </div>
  </div>
</template>
