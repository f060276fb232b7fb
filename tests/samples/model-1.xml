<?xml version="1.0" encoding="UTF-8"?>
<!-- A made-up café, in version 1 of the format. model-1.toml and model-1.json describe the same one. -->
<queuekit version="1" unit="min">
  <parts>
    <instance name="barista">
      <parameter name="breakdowns">
        <parameter name="uptime" value="exponential:2 h"/>
        <parameter name="repair" value="90 s"/>
      </parameter>
    </instance>
  </parts>
  <model type="Network">
    <parameter name="arrivals">
      <parameter name="till" type="Source">
        <parameter name="name" value="walk-in"/>
        <parameter name="arrivals" type="RateProfile">
          <parameter name="rates">
            <item><item>0</item><item>30/h</item></item>
            <item><item>1 h</item><item>45/h</item></item>
          </parameter>
        </parameter>
        <parameter name="patience" value="exponential:10 min"/>
      </parameter>
    </parameter>
    <instance name="till" type="OneServerOneQueue">
      <parameter name="service" value="lognormal:mean=45 s,std=20 s"/>
      <parameter name="queues">
        <parameter name="capacity" value="6"/>
      </parameter>
    </instance>
    <instance name="café" type="MServersOneQueue">
      <parameter name="servers">
        <item use="barista">
          <parameter name="name" value="Zoë"/>
          <parameter name="speed" value="1.25"/>
        </item>
        <item use="barista"/>
      </parameter>
      <parameter name="service" type="Triangular">
        <parameter name="low" value="1"/>
        <parameter name="mode" value="2"/>
        <parameter name="high" value="3.5"/>
      </parameter>
    </instance>
    <instance name="table" type="Delay">
      <parameter name="time" value="20 min"/>
    </instance>
    <connection from="till" to="café"/>
    <connection from="café" to="table" probability="0.4"/>
    <connection from="café" to="till" probability="0.05"/>
  </model>
  <views>
    <instance name="counter" type="BehaviouralView">
      <parameter name="groups">
        <parameter name="counter"><item>till</item><item>café</item></parameter>
      </parameter>
    </instance>
  </views>
  <experiment>
    <parameter name="until" value="3 h"/>
    <parameter name="drain" value="true"/>
    <parameter name="replications" value="4"/>
    <parameter name="seed" value="7"/>
  </experiment>
</queuekit>
