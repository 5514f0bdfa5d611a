<?xml version="1.0" encoding="UTF-8"?>
<!-- The first of three agencies on loopback. It hosts their temporary group, and its floor.
     docs/testing.md shows a call. -->
<mcptt-server version="1" domain="fire.example"
              xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
              xsi:noNamespaceSchemaLocation="../mcpttd.xsd">

  <sip>
    <listen address="127.0.0.1" port="5060" transports="udp tcp"/>
    <!-- The clients and the other servers. -->
    <trust network="127.0.0.1/32"/>
  </sip>
  <!-- Servers on one address need ranges that do not overlap. -->
  <media address="127.0.0.1" ports="20000-22999"/>
  <admin address="127.0.0.1" port="8080"/>

  <participating psi="sip:participating@fire.example"/>
  <!-- Partners send their members' calls to the temporary group here. -->
  <controlling psi="sip:controlling@fire.example"/>
  <non-controlling psi="sip:non-controlling@fire.example"/>

  <!-- While the groups are merged, this server decides who talks. -->
  <floor pre-empt-from="10"/>

  <!-- A constituent group is invited at the non-controlling PSI of its domain's peer. -->
  <peer domain="police.example" address="sip:127.0.0.1:5062"
        non-controlling="sip:non-controlling@police.example" mutual-aid="untrusted"/>
  <peer domain="rescue.example" address="sip:127.0.0.1:5064"
        non-controlling="sip:non-controlling@rescue.example" mutual-aid="untrusted"/>

  <user id="sip:alice@fire.example" public-id="sip:alice@ims.example"
        contact="sip:alice@127.0.0.1:5070"/>
  <user id="sip:bob@fire.example" public-id="sip:bob@ims.example"
        contact="sip:bob@127.0.0.1:5072"/>

  <group id="sip:crew@fire.example" type="prearranged">
    <member id="sip:alice@fire.example" priority="10" affiliated="true"/>
    <member id="sip:bob@fire.example" priority="5" affiliated="true"/>
  </group>

  <!-- A member of any constituent may call it. It names groups, never their members. -->
  <group id="sip:incident@fire.example" type="temporary">
    <constituent id="sip:crew@fire.example"/>
    <constituent id="sip:crew@police.example"/>
    <constituent id="sip:crew@rescue.example"/>
  </group>
</mcptt-server>
