<?xml version="1.0" encoding="UTF-8"?>
<!-- The system of ../mcpttd.xml as two servers. This one hosts the calls and the floor. -->
<mcptt-server version="1" domain="mcptt.example"
              xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
              xsi:noNamespaceSchemaLocation="../mcpttd.xsd">

  <sip>
    <listen address="127.0.0.1" port="5062" transports="udp tcp"/>
    <!-- The participating server. -->
    <trust network="127.0.0.1/32"/>
  </sip>
  <!-- Two servers on one address need ranges that do not overlap. -->
  <media address="127.0.0.1" ports="30000-31999"/>
  <admin address="127.0.0.1" port="8081"/>

  <controlling psi="sip:controlling@mcptt.example"/>
  <floor t1="4s" t2="30s" t3="3s" pre-empt-from="10"/>

  <!-- A peer of our own domain: users are reached through the server of participating.xml. -->
  <peer domain="mcptt.example" address="sip:127.0.0.1:5060"
        participating="sip:participating@mcptt.example"/>

  <group id="sip:fire@mcptt.example" type="prearranged" hang-time="30s">
    <member id="sip:alice@mcptt.example" priority="10" affiliated="true"/>
    <member id="sip:bob@mcptt.example" priority="5" affiliated="true"/>
    <member id="sip:carol@mcptt.example" priority="1" affiliated="true"/>
  </group>
</mcptt-server>
