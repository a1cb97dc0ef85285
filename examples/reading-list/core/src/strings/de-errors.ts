import type { ErrorStringKey } from '@keelson/errors';

/** The SDK's own errors in German. */
export const deErrors: Record<ErrorStringKey, string> = {
  'error.action.retry': 'Erneut versuchen',
  'error.action.reload': 'Neu laden',
  'error.action.backup': 'Kopie speichern',
  'error.unknown.title': 'Etwas ist schiefgegangen',
  'error.unknown.message': 'Es wurde kein Grund genannt. Bitte versuch es noch einmal.',
  'error.storage-full.title': 'Der Speicher ist voll',
  'error.storage-full.message':
    'Deine letzten Änderungen sind noch nicht gespeichert. Lass dieses Fenster offen und schaff Platz auf dem Gerät.',
  'error.storage-wiped.title': 'Gespeicherte Daten wurden gelöscht',
  'error.storage-wiped.message':
    'Die Daten auf diesem Gerät wurden gelöscht, während die App offen war. Dieses Fenster hat sie noch. Lass es offen, bis sie wieder gespeichert sind.',
  'error.storage-erased.title': 'Du hast dich abgemeldet',
  'error.storage-erased.message':
    'Die Daten auf diesem Gerät wurden in einem anderen Fenster gelöscht. Lade neu, um weiterzumachen.',
  'error.storage-damaged.title': 'Gespeicherte Daten sind beschädigt',
  'error.storage-damaged.message':
    'Ein Teil der Daten auf diesem Gerät ist nicht lesbar. Falls etwas fehlt, stell eine Sicherung wieder her.',
  'error.storage-locked.title': 'Deine Daten sind in Benutzung',
  'error.storage-locked.message':
    'Ein anderes Fenster oder Programm nutzt dieselben Daten. Schließ es und versuch es erneut.',
  'error.storage-unavailable.title': 'Der Speicher ist nicht verfügbar',
  'error.storage-unavailable.message':
    'Auf diesem Gerät lässt sich nichts speichern. Erlaube der App, Daten zu speichern, oder verlass den privaten Modus.',
  'error.save-failed.title': 'Änderungen wurden nicht gespeichert',
  'error.save-failed.message':
    'Deine letzten Änderungen gibt es nur in diesem Fenster. Lass es offen, bis sie gespeichert sind.',
  'error.store-outdated.title': 'Eine neuere Version ist geöffnet',
  'error.store-outdated.message': 'Die App wurde in einem anderen Fenster aktualisiert. Lade neu.',
  'error.format-too-new.title': 'Diese App braucht ein Update',
  'error.format-too-new.message':
    'Die Daten stammen von einer neueren Version der App. Lade neu, um sie zu bekommen.',
  'error.preferences.title': 'Einstellungen werden nicht gespeichert',
  'error.preferences.message':
    'Der Speicher ist gesperrt oder voll. Einstellungen und Anordnung halten, bis dieses Fenster geschlossen wird.',
  'error.sync.title': 'Der Sync wurde nicht abgeschlossen',
  'error.sync.message':
    'Deine Änderungen bleiben auf diesem Gerät und werden gesendet, sobald der Sync wieder geht.',
  'error.sync-offline.title': 'Der Sync-Server ist nicht erreichbar',
  'error.sync-offline.message':
    'Deine Änderungen bleiben auf diesem Gerät und werden gesendet, sobald die Verbindung wieder steht.',
  'error.sync-unauthorized.title': 'Dieses Gerät ist nicht angemeldet',
  'error.sync-unauthorized.message':
    'Der Sync-Server hat dieses Gerät abgelehnt. Kopple es erneut. Bis dahin bleiben deine Änderungen hier.',
  'error.sync-account-mismatch.title': 'Diese Daten gehören zu einem anderen Konto',
  'error.sync-account-mismatch.message':
    'Der Sync wurde angehalten, damit sich zwei Konten nicht vermischen. Melde dich mit dem bisherigen Konto an.',
  'error.sync-outdated.title': 'Der Sync braucht ein Update',
  'error.sync-outdated.message':
    'App und Sync-Server haben verschiedene Versionen. Lade die App neu oder aktualisiere den Server.',
};
