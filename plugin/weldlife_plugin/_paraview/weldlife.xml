<ServerManagerConfiguration>
  <!-- SetParameter pastes its text into Python source, so it carries numbers only. The file's name
       goes through SetProgressText, which does not mark the reader as modified; post_push does. -->
  <ProxyGroup name="sources">
    <SourceProxy name="WeldlifeJob" label="Weldlife Job" class="vtkPythonProgrammableFilter"
                 post_push="Modified">
      <Documentation short_help="Weld fatigue life.">Runs a weldlife job and gives its life fields.</Documentation>
      <StringVectorProperty name="FileName" command="SetProgressText" number_of_elements="1"
                            panel_visibility="never">
        <FileListDomain name="files"/>
      </StringVectorProperty>
      <DoubleVectorProperty name="Survival" label="Survival" command="SetParameter"
                            initial_string="survival" number_of_elements="1" default_values="0">
        <Documentation>In percent, such as 95. With 0, the job's own survivals hold, and the highest is shown.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="LoadScale" label="Load Scale" command="SetParameter"
                            initial_string="load_scale" number_of_elements="1" default_values="1">
        <Documentation>Multiplies every load of the job.</Documentation>
      </DoubleVectorProperty>
      <DoubleVectorProperty name="Repeats" label="Repeats" command="SetParameter"
                            initial_string="repeats" number_of_elements="1" default_values="1">
        <Documentation>Multiplies the repeats of every event in a duty cycle.</Documentation>
      </DoubleVectorProperty>
      <IntVectorProperty name="WeldTubes" label="Weld Tubes" command="SetParameter"
                         initial_string="tubes" number_of_elements="1" default_values="1">
        <BooleanDomain name="bool"/>
        <Documentation>Draw the welds as tubes. Without them, values on a line of nodes do not show.</Documentation>
      </IntVectorProperty>
      <PropertyGroup label="Percent; 0 is the job's">
        <Property name="Survival"/>
      </PropertyGroup>
      <PropertyGroup label="Factors on the job">
        <Property name="LoadScale"/>
        <Property name="Repeats"/>
      </PropertyGroup>
      <IntVectorProperty name="OutputDataSetType" command="SetOutputDataSetType"
                         number_of_elements="1" default_values="4" panel_visibility="never"/>
      <StringVectorProperty name="Script" command="SetScript" number_of_elements="1"
                            panel_visibility="never"
                            default_values="import sys&#xa;folder = @FOLDER@&#xa;folder in sys.path or sys.path.append(folder)&#xa;from weldlife_plugin._paraview.reader import read_job&#xa;read_job(self, survival, load_scale, repeats, tubes)"/>
      <Hints>
        <ReaderFactory extensions="toml" file_description="weldlife job"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
  <ProxyGroup name="filters">
    <SourceProxy name="WeldStressHistory" label="Weld Stress History" class="vtkPythonProgrammableFilter">
      <Documentation short_help="Plot a point's stress history.">Plots the stress at the assessed point that is nearest to a picked point, a line for each event.</Documentation>
      <InputProperty name="Input" command="SetInputConnection">
        <ProxyGroupDomain name="groups">
          <Group name="sources"/>
          <Group name="filters"/>
        </ProxyGroupDomain>
        <DataTypeDomain name="input_type">
          <DataType value="vtkDataSet"/>
        </DataTypeDomain>
        <InputArrayDomain name="input_array" attribute_type="point" number_of_components="1"/>
      </InputProperty>
      <StringVectorProperty name="Assessment" label="Assessment" command="SetInputArrayToProcess"
                            number_of_elements="5" element_types="0 0 0 0 2">
        <ArrayListDomain name="array_list" attribute_type="Scalars" input_domain_name="input_array">
          <RequiredProperties>
            <Property name="Input" function="Input"/>
          </RequiredProperties>
        </ArrayListDomain>
        <Documentation>Any array of the assessment whose stress is plotted.</Documentation>
      </StringVectorProperty>
      <IntVectorProperty name="AtWorstPlace" label="At Worst Place" command="SetParameter"
                         initial_string="at_worst" number_of_elements="1" default_values="0">
        <BooleanDomain name="bool"/>
        <Documentation>Ignore the point, and plot the place of the shortest life.</Documentation>
      </IntVectorProperty>
      <DoubleVectorProperty name="Point" label="Point" command="SetParameter" initial_string="point"
                            number_of_elements="3" default_values="0 0 0">
        <DoubleRangeDomain name="range"/>
        <Documentation>Point at a weld in the 3D view and press P.</Documentation>
      </DoubleVectorProperty>
      <PropertyGroup label="Point" panel_widget="InteractiveHandle">
        <Property function="WorldPosition" name="Point"/>
        <Property function="Input" name="Input"/>
      </PropertyGroup>
      <IntVectorProperty name="OutputDataSetType" command="SetOutputDataSetType"
                         number_of_elements="1" default_values="19" panel_visibility="never"/>
      <StringVectorProperty name="Script" command="SetScript" number_of_elements="1"
                            panel_visibility="never"
                            default_values="import sys&#xa;folder = @FOLDER@&#xa;folder in sys.path or sys.path.append(folder)&#xa;from weldlife_plugin._paraview.history import plot_history&#xa;plot_history(self, None if at_worst else point)"/>
      <Hints>
        <View type="XYChartView"/>
        <Visibility replace_input="0"/>
        <Plotable/>
        <ShowInMenu category="Weldlife"/>
      </Hints>
    </SourceProxy>
  </ProxyGroup>
</ServerManagerConfiguration>
