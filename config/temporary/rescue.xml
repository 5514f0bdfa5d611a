<?xml version="1.0" encoding="UTF-8"?>
<!-- A partner of fire.xml. In a call to the temporary group it is the non-controlling function of
     its own group: it invites its members, and is one participant to the fire brigade's server. -->
<mcptt-server version="1" domain="rescue.example"
              xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
              xsi:noNamespaceSchemaLocation="../mcpttd.xsd">

  <sip>
    <listen address="127.0.0.1" port="5064" transports="udp tcp"/>
    <!-- The clients and the other servers. -->
    <trust network="127.0.0.1/32"/>
  </sip>
  <!-- Servers on one address need ranges that do not overlap. -->
  <media address="127.0.0.1" ports="26000-28999"/>
  <admin address="127.0.0.1" port="8082"/>

  <participating psi="sip:participating@rescue.example"/>
  <!-- For calls to the group alone. -->
  <controlling psi="sip:controlling@rescue.example"/>
  <!-- The host of the temporary group invites the group here. -->
  <non-controlling psi="sip:non-controlling@rescue.example"/>

  <!-- Its temporary groups may take in our groups. Being untrusted, it gets no list of members. -->
  <peer domain="fire.example" address="sip:127.0.0.1:5060"
        controlling="sip:controlling@fire.example" mutual-aid="untrusted"/>

  <user id="sip:erin@rescue.example" public-id="sip:erin@ims.example"
        contact="sip:erin@127.0.0.1:5078"/>
  <user id="sip:frank@rescue.example" public-id="sip:frank@ims.example"
        contact="sip:frank@127.0.0.1:5080"/>

  <group id="sip:crew@rescue.example" type="prearranged">
    <member id="sip:erin@rescue.example" priority="10" affiliated="true"/>
    <member id="sip:frank@rescue.example" priority="5" affiliated="true"/>
  </group>
</mcptt-server>
