<!--
  A link's picture, or else the first letter of its site. Without its key, the image would show the
  last link's picture until it has loaded its own.
-->
<script setup lang="ts">
import { hueOf, letterOf, siteOf, type Website } from '@dogear/core';
import { useBlobUrl } from '@keelson/vue-bindings';
import { useDogear } from '../context.ts';

const { link } = defineProps<{ link: Website }>();
const url = useBlobUrl(useDogear().store, () => link.thumbnail);
</script>

<template>
  <img v-if="url" :key="url" class="thumb" :src="url" alt="" draggable="false" />
  <span
    v-else
    class="thumb"
    :data-letter="letterOf(link)"
    :style="hueOf(siteOf(link))"
    aria-hidden="true"
  />
</template>
