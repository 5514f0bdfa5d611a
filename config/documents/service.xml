<?xml version="1.0" encoding="UTF-8"?>
<!-- A service configuration (TS 24.484), cut down to a few settings. The rest keep their defaults. -->
<service-configuration-info xmlns="urn:3gpp:ns:mcpttServiceConfig:1.0">
  <service-configuration-params domain="mcptt.example">
    <on-network>
      <private-call><hang-time>PT15S</hang-time></private-call>
      <num-levels-priority-hierarchy>16</num-levels-priority-hierarchy>
      <transmit-time><time-limit>PT1M</time-limit></transmit-time>
      <!-- All four are true unless the document says otherwise. -->
      <signalling-protection>
        <confidentiality-protection>false</confidentiality-protection>
        <integrity-protection>false</integrity-protection>
      </signalling-protection>
      <protection-between-mcptt-servers>
        <allow-signalling-protection>false</allow-signalling-protection>
        <allow-floor-control-protection>false</allow-floor-control-protection>
      </protection-between-mcptt-servers>
    </on-network>
  </service-configuration-params>
</service-configuration-info>
