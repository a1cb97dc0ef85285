/**
 * The English text of the built-in routes. Spread it into a message catalogue to translate it.
 */
export const errorStrings = {
  'error.action.retry': 'Retry',
  'error.action.reload': 'Reload',
  'error.action.backup': 'Save a copy',
  'error.unknown.title': 'Something went wrong',
  'error.unknown.message': 'No reason was given. Please try again.',
  'error.storage-full.title': 'Storage is full',
  'error.storage-full.message':
    'Your latest changes are not saved yet. Keep this window open and free some space on this device.',
  'error.storage-wiped.title': 'Saved data was erased',
  'error.storage-wiped.message':
    'The data on this device was erased while the app was open. This window still has it, so keep it open until it is saved again.',
  'error.storage-erased.title': 'You have signed out',
  'error.storage-erased.message':
    'The data on this device was erased in another window. Reload to start again.',
  'error.storage-damaged.title': 'Saved data is damaged',
  'error.storage-damaged.message':
    'Some of the data on this device could not be read. If anything is missing, restore a backup.',
  'error.storage-locked.title': 'Your data is in use',
  'error.storage-locked.message':
    'Another window or program is using the same data. Close it, then try again.',
  'error.storage-unavailable.title': 'Storage is not available',
  'error.storage-unavailable.message':
    'Nothing can be saved on this device. Allow this app to store data, or leave private browsing.',
  'error.save-failed.title': 'Changes could not be saved',
  'error.save-failed.message':
    'Your latest changes are only in this window. Keep it open until they are saved.',
  'error.store-outdated.title': 'A newer version is open',
  'error.store-outdated.message': 'The app was updated in another window. Reload to catch up.',
  'error.format-too-new.title': 'This app needs an update',
  'error.format-too-new.message':
    'The data was saved by a newer version of the app. Reload to get that version.',
  'error.preferences.title': 'Preferences are not being saved',
  'error.preferences.message':
    'Storage is blocked or full. Your settings and layout will last until this window is closed.',
  'error.sync.title': 'Sync did not finish',
  'error.sync.message': 'Your changes are kept on this device, and are sent when sync works again.',
  'error.sync-offline.title': 'The sync server cannot be reached',
  'error.sync-offline.message':
    'Your changes are kept on this device, and are sent when the connection is back.',
  'error.sync-unauthorized.title': 'This device is not signed in',
  'error.sync-unauthorized.message':
    'The sync server did not accept this device. Sign in again. Your changes are kept here until then.',
  'error.sync-account-mismatch.title': 'This data belongs to another account',
  'error.sync-account-mismatch.message':
    'Sync has stopped so that two accounts are not mixed. Sign in with the account that you used before.',
  'error.sync-outdated.title': 'Sync needs an update',
  'error.sync-outdated.message':
    'This app and the sync server have different versions. Reload the app, or update the server.',
} as const;

/** The key of a built-in text. */
export type ErrorStringKey = keyof typeof errorStrings;

/** Gives a built-in text in the user's language, or `undefined` to keep the English. */
export type TranslateError = (key: ErrorStringKey) => string | undefined;
