import { z } from 'zod';

// Otherwise zod tries `eval`, which a strict content security policy logs as a violation.
z.config({ jitless: true });

export { z };
