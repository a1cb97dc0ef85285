<!-- The tags of a link, or the first few of them. -->
<script setup lang="ts">
import { tagsOf, type WebsiteId } from '@dogear/core';
import { useLive } from '@keelson/vue-bindings';
import { useDogear } from '../context.ts';
import TagName from './TagName.vue';

const { id, limit = Infinity } = defineProps<{ id: WebsiteId; limit?: number }>();
const { store } = useDogear();
const tags = useLive(() => tagsOf(store, id));
</script>

<template>
  <TagName v-for="(tag, place) in tags.slice(0, limit)" :id="tag" :key="place" class="chip" />
  <span v-if="tags.length > limit" class="chip more">+{{ tags.length - limit }}</span>
</template>
