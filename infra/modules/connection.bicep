// The first deployment puts the connection into the vault. From then on the secret belongs to the
// operator, so a redeploy cannot undo a key rotation. A template cannot ask whether a secret exists,
// but it can see whether the app has its settings, which are written only after the secret.

param names object
param cosmosAccountId string

var appSettingsId = resourceId('Microsoft.Web/sites/config', names.app, 'appsettings')

// A module, because a condition cannot read a resource but a module's parameter can.
module secret 'connection-secret.bicep' = {
  name: 'connection-secret'
  params: {
    names: names
    cosmosAccountId: cosmosAccountId
    isFirstDeployment: !contains(list(appSettingsId, '2023-12-01').properties ?? {}, 'KEY_VAULT_URL')
  }
}
