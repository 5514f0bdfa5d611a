<?xml version="1.0" encoding="UTF-8"?>
<!-- A user profile (TS 24.484). Dana makes and takes private calls. -->
<mcptt-user-profile xmlns="urn:3gpp:mcptt:user-profile:1.0"
                    xmlns:cp="urn:ietf:params:xml:ns:common-policy"
                    XUI-URI="sip:dana@mcptt.example" user-profile-index="1">
  <Status>true</Status>
  <Common index="1">
    <MCPTTUserID><uri-entry>sip:dana@mcptt.example</uri-entry></MCPTTUserID>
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
        <allow-private-call>true</allow-private-call>
        <allow-private-call-to-any-user>true</allow-private-call-to-any-user>
        <allow-private-call-participation>true</allow-private-call-participation>
        <allow-automatic-commencement>true</allow-automatic-commencement>
        <allow-manual-commencement>true</allow-manual-commencement>
      </cp:actions>
    </cp:rule>
  </cp:ruleset>
</mcptt-user-profile>
