<?xml version="1.0" encoding="UTF-8"?>
<!-- A user profile (TS 24.484). Emil takes private calls, and makes none. -->
<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0"
                    xmlns:cp="urn:ietf:params:xml:ns:common-policy"
                    XUI-URI="sip:emil@mcptt.example" user-profile-index="1">
  <Status>true</Status>
  <Common index="1">
    <MCPTTUserID><uri-entry>sip:emil@mcptt.example</uri-entry></MCPTTUserID>
  </Common>
  <OnNetwork index="1">
    <MaxAffiliationsN2>4</MaxAffiliationsN2>
    <ImplicitAffiliations>
      <entry><uri-entry>sip:rescue@mcptt.example</uri-entry></entry>
    </ImplicitAffiliations>
  </OnNetwork>
  <!-- What no rule allows is denied. -->
  <cp:ruleset>
    <cp:rule id="private-calls">
      <cp:actions>
        <allow-private-call-participation>true</allow-private-call-participation>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcptt-user-profile>
