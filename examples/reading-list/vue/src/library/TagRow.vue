<!-- One tag in the sidebar. -->
<script setup lang="ts">
import { hueOf, type TagId } from '@dogear/core';
import { useEntity } from '@keelson/vue-bindings';
import { useDogear, useT } from '../context.ts';

const { id } = defineProps<{
  id: TagId;
  count: number;
  position: number;
  total: number;
  selected: boolean;
  active: boolean;
}>();
const { tag } = useDogear().store.entities;
const t = useT();
const record = useEntity(tag, () => id);
</script>

<template>
  <div
    :id="`tag-${id}`"
    class="place"
    role="option"
    :data-id="id"
    :data-active="active"
    :aria-selected="selected"
    :aria-posinset="position"
    :aria-setsize="total"
  >
    <span class="box" data-icon="check" :style="hueOf(record?.name ?? '')" />
    <span class="clip">{{ record?.name }}</span>
    <span class="count">{{ t('number', { count }) }}</span>
  </div>
</template>
