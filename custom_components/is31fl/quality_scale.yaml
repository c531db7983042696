# A self-assessment. Home Assistant does not grade custom integrations.
rules:
  # Bronze
  action-setup: done
  appropriate-polling:
    status: exempt
    comment: The bridge pushes its state.
  brands:
    status: done
    comment: The icon ships in brand/, which older releases of Home Assistant do not read.
  common-modules:
    status: exempt
    comment: The two entity classes share nothing, and the bridge pushes, so there is no coordinator.
  config-flow-test-coverage: done
  config-flow: done
  dependency-transparency:
    status: exempt
    comment: There are no requirements.
  docs-actions: done
  docs-conditions:
    status: exempt
    comment: There are no conditions.
  docs-high-level-description: done
  docs-installation-instructions: done
  docs-removal-instructions: done
  docs-triggers:
    status: exempt
    comment: There are no triggers. The bridge's events are a discovered event entity.
  entity-event-setup: done
  entity-unique-id: done
  has-entity-name: done
  runtime-data: done
  test-before-configure: done
  test-before-setup:
    status: exempt
    comment: Set-up needs only MQTT. An offline bridge makes the entities unavailable until it returns.
  unique-config-entry: done

  # Silver
  action-exceptions: done
  config-entry-unloading: done
  docs-configuration-parameters: done
  docs-installation-parameters: done
  entity-unavailable: done
  integration-owner:
    status: todo
    comment: The project has no public address yet, so the manifest names no code owner.
  log-when-unavailable: done
  parallel-updates: done
  reauthentication-flow:
    status: exempt
    comment: The MQTT integration holds the only login.
  test-coverage: done

  # Gold
  devices: done
  diagnostics: done
  discovery-update-info:
    status: exempt
    comment: >-
      The only address is the base topic. A retained message can linger under an old one,
      so only the reconfigure flow changes it.
  discovery: done
  docs-data-update: done
  docs-examples: done
  docs-known-limitations: done
  docs-supported-devices: done
  docs-supported-functions: done
  docs-troubleshooting: done
  docs-use-cases: done
  dynamic-devices:
    status: exempt
    comment: Chips are devices of the MQTT integration. The devices here are the entry's status and the indicators that the user added.
  entity-category: done
  entity-device-class: done
  entity-disabled-by-default:
    status: exempt
    comment: Every entity is one that the user wants.
  entity-translations: done
  exception-translations:
    status: done
    comment: The detail that the bridge adds to an error is in English.
  icon-translations: done
  reconfiguration-flow: done
  repair-issues: done
  stale-devices:
    status: exempt
    comment: An indicator's device goes with its subentry.

  # Platinum
  async-dependency:
    status: exempt
    comment: There are no requirements.
  inject-websession:
    status: exempt
    comment: It makes no HTTP requests.
  strict-typing: done
