<?xml version="1.0" encoding="UTF-8"?>
<!-- A prearranged group (TS 24.481). Every member may join a call, and only Dana may start one. -->
<group xmlns="urn:oma:xml:poc:list-service"
       xmlns:cp="urn:ietf:params:xml:ns:common-policy"
       xmlns:gi="urn:3gpp:ns:mcpttGroupInfo:1.0">
  <list-service uri="sip:rescue@mcptt.example">
    <display-name>Mountain rescue</display-name>
    <list>
      <entry uri="sip:dana@mcptt.example"><gi:user-priority>12</gi:user-priority></entry>
      <entry uri="sip:emil@mcptt.example"><gi:user-priority>4</gi:user-priority></entry>
    </list>
    <cp:ruleset>
      <cp:rule id="team">
        <cp:conditions><is-list-member/></cp:conditions>
        <cp:actions><join-handling>true</join-handling></cp:actions>
      </cp:rule>
      <cp:rule id="leader">
        <cp:conditions>
          <cp:identity><cp:one id="sip:dana@mcptt.example"/></cp:identity>
        </cp:conditions>
        <cp:actions><allow-initiate-conference>true</allow-initiate-conference></cp:actions>
      </cp:rule>
    </cp:ruleset>
    <!-- Without this, it would be a chat group. -->
    <gi:on-network-invite-members>true</gi:on-network-invite-members>
    <gi:on-network-hang-timer>PT20S</gi:on-network-hang-timer>
    <!-- Both are true unless the document says otherwise. -->
    <gi:protect-media>false</gi:protect-media>
    <gi:protect-floor-control-signalling>false</gi:protect-floor-control-signalling>
  </list-service>
</group>
