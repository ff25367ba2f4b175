(** A square system F(z) = 0 has a root near a given point c.

    Write z = c + Y u, where Y is about the inverse of F's Jacobian. Then u - F(c + Y u) hardly
    depends on u. If it is a contraction of a small cube, its fixed point gives a root. With Y on
    this side of F, nobody has to prove that Y is invertible.

    The generator of a number field is such a root, with one unknown. A rational certificate has
    no unknowns. *)
From ExactMarket Require Export Slopes.

(** One coordinate of c, and its row of Y. Both are counted in steps of 2^-bits. *)
Record unknown := Unknown { guess : bigZ; preconditioner : list bigZ }.

(** The variables are the unknowns, and then the quotients (N, D) of expressions in those. *)
Record system := {
  bits : bigN;
  cube : bigZ;  (* the radius of the cube of u, in steps *)
  unknowns : list unknown;
  quotients : list (expr * expr);
  equations : list expr
}.

Section System.
  Variable F : system.

  Definition jet_at (jets : list jet) (k : N) := nth (N.to_nat k) jets (jet_constant (exactly 0)).

  (** The jet of c + y·u, on the cube of [size] steps. A single point needs no slopes. *)
  Definition linear_jet (size c : bigZ) (y : list bigZ) :=
    let row := map exactly y in
    {| range := {| centre := c; radius := shift_down (bits F) (steepness row * size) + 2 |};
       slopes := if (size =? 0)%bigZ then [] else row |}.

  Definition quotient_jet (known : list jet) (quotient : expr * expr) :=
    let of := jet_of (bits F) (jet_at known) in
    jet_mul (bits F) (of (fst quotient)) (jet_inv (bits F) (of (snd quotient))).

  Definition unknown_jets size :=
    map (fun z => linear_jet size (guess z) (preconditioner z)) (unknowns F).

  Definition variable_jets size :=
    let known := unknown_jets size in known ++ map (quotient_jet known) (quotients F).

  Definition denominators_avoid_zero size :=
    let of := jet_of (bits F) (jet_at (unknown_jets size)) in
    forallb (fun quotient => avoids_zero (range (of (snd quotient)))) (quotients F).

  Definition unit_slopes i := repeat (exactly 0) i ++ [exactly (shift_up (bits F) 1)].

  (** Coordinate [i] of the map is small at the cube's centre, and flat on the whole cube. *)
  Definition contracts (at_centre on_cube : list jet) (i : nat) :=
    let of jets := jet_of (bits F) (jet_at jets) (nth i (equations F) Zero) in
    let step := slopes_add (unit_slopes i) (slopes (jet_opp (of on_cube))) in
    (2 * reach (range (of at_centre)) <=? cube F)%bigZ &&
    (2 * steepness step <=? shift_up (bits F) 1)%bigZ.

  Definition has_root : bool :=
    (0 <=? cube F)%bigZ && denominators_avoid_zero 0 && denominators_avoid_zero (cube F) &&
    forallb (contracts (variable_jets 0) (variable_jets (cube F))) (seq 0 (length (equations F))).

  (** A ball around each variable of the root. *)
  Definition box : N -> ball :=
    let jets := variable_jets (cube F) in fun k => range (jet_at jets k).

  (** A quotient may use only the unknowns. Any other variable in it counts as 0. *)
  Fixpoint in_unknowns (e : expr) :=
    match e with
    | Zero | Int _ => e
    | Var k => if (N.to_nat k <? length (unknowns F))%nat then e else Zero
    | Over a d => Over (in_unknowns a) d
    | Add a b => Add (in_unknowns a) (in_unknowns b)
    | Sub a b => Sub (in_unknowns a) (in_unknowns b)
    | Mul a b => Mul (in_unknowns a) (in_unknowns b)
    end.

  (** D z - N for each quotient (N, D), where z is variable [k] for the first. *)
  Fixpoint definitions (k : nat) (pairs : list (expr * expr)) :=
    match pairs with
    | [] => []
    | (above, below) :: rest =>
        Sub (Mul (in_unknowns below) (Var (N.of_nat k))) (in_unknowns above)
        :: definitions (S k) rest
    end.

  (** All that is 0 at the root. *)
  Definition zeros := definitions (length (unknowns F)) (quotients F) ++ equations F.

  (** * The variables as real functions of u *)

  Let steps := steps (bits F).
  Let Steps : 0 < steps := steps_positive _.

  Definition value_at (values : list function) u (k : N) := nth (N.to_nat k) values (fun _ => 0) u.

  Fixpoint linear (y : list bigZ) (u : nat -> R) : R :=
    match y with [] => 0 | first :: rest => real first / steps * u O + linear rest (later u) end.

  Definition unknown_values : list function :=
    map (fun z u => real (guess z) / steps + linear (preconditioner z) u) (unknowns F).

  Definition quotient_value (quotient : expr * expr) : function :=
    fun u => let of := eval (value_at unknown_values u) in of (fst quotient) * / of (snd quotient).

  Definition point := value_at (unknown_values ++ map quotient_value (quotients F)).

  (** * The jets describe them *)

  Let describes size := describes (bits F) (real size / steps).

  Lemma linear_spans y : forall u v h,
    (forall k, h k = u k - v k) -> spans (bits F) (map exactly y) h (linear y u - linear y v).
  Proof.
    induction y as [|first y IH]; intros u v h Gap; simpl; [ring|].
    exists (real first / steps), (linear y (later u) - linear y (later v)). repeat split.
    - apply exactly_sound. fold steps. field. lra.
    - apply IH. intros k. apply Gap.
    - rewrite Gap. ring.
  Qed.

  Lemma linear_origin y : linear y origin = 0.
  Proof.
    induction y as [|first y IH]; simpl; [reflexivity|].
    change (later origin) with origin. rewrite IH. unfold origin. ring.
  Qed.

  Lemma linear_described size c y :
    describes size (linear_jet size c y) (fun u => real c / steps + linear y u).
  Proof.
    intros u v Hu Hv. split; cbn [linear_jet range slopes].
    - pose proof (linear_spans y u origin _ (fun k => eq_refl)) as Change.
      apply (spans_bound _ _ _ _ _ Hu) in Change. rewrite linear_origin, Rminus_0_r in Change.
      unfold contains. cbn [centre radius]. fold steps in Change |- *.
      replace (_ * steps - real c) with (linear y u * steps) by (field; lra).
      apply (Rle_trans _ _ _ Change). rewrite real_add, real_2, real_down.
      destruct (floor_bounds (BigZ.to_Z (steepness (map exactly y) * size)) _ Steps) as [_ Floor].
      change (IZR (BigZ.to_Z ?z)) with (real z) in Floor. rewrite real_mul in Floor.
      change (IZR (2 ^ _)) with steps in Floor. apply Rmult_le_reg_r with steps; auto.
      replace (_ * (_ / steps) * steps) with (real (steepness (map exactly y)) * real size)
        by (field; lra). lra.
    - replace (_ - _) with (linear y u - linear y v) by ring.
      destruct (size =? 0)%bigZ eqn:Point; [|now apply linear_spans].
      apply real_eq in Point. rewrite Point, real_0 in Hu, Hv.
      assert (Still : forall k, - 0 <= u k - v k <= 0)
        by (intros k; specialize (Hu k); specialize (Hv k); lra).
      apply (fun H => spans_bound _ _ _ _ _ H (linear_spans y u v _ (fun k => eq_refl))) in Still.
      apply abs_le in Still. fold steps in Still. simpl. nra.
  Qed.

  Lemma all_described {A} size (jet : A -> jet) (value : A -> function) l :
    (forall a, In a l -> describes size (jet a) (value a)) ->
    Forall2 (describes size) (map jet l) (map value l).
  Proof. induction l; simpl; auto. Qed.

  Lemma at_described size jets values :
    Forall2 (describes size) jets values ->
    forall k, describes size (jet_at jets k) (fun u => value_at values u k).
  Proof.
    intros All k. unfold jet_at, value_at. generalize (N.to_nat k).
    induction All; intros [|n]; simpl; auto; apply constant_described, zero_sound.
  Qed.

  Lemma unknowns_described size : Forall2 (describes size) (unknown_jets size) unknown_values.
  Proof. apply all_described. intros. apply linear_described. Qed.

  Lemma part_described size e :
    describes size (jet_of (bits F) (jet_at (unknown_jets size)) e)
                   (fun u => eval (value_at unknown_values u) e).
  Proof. apply jet_of_described, at_described, unknowns_described. Qed.

  Lemma variables_described size :
    denominators_avoid_zero size = true ->
    forall k, describes size (jet_at (variable_jets size) k) (fun u => point u k).
  Proof.
    unfold denominators_avoid_zero. rewrite forallb_forall. intros Apart.
    apply at_described, Forall2_app, all_described; [apply unknowns_described|].
    intros quotient Listed. apply mul_described, inv_described; auto; apply part_described.
  Qed.

  (** * The fixed point *)

  Lemma unit_spans i : forall h, spans (bits F) (unit_slopes i) h (h i).
  Proof.
    induction i as [|i IH]; intros h.
    - exists 1, 0. repeat split; [|ring]. apply exactly_sound. now rewrite real_up, real_1.
    - exists 0, (later h i). repeat split; [apply zero_sound|apply IH|unfold later; ring].
  Qed.

  Definition residual u i := eval (point u) (nth i (equations F) Zero).
  Definition step u i := if (i <? length (equations F))%nat then u i - residual u i else 0.

  Lemma residuals_vanish :
    has_root = true ->
    exists u, close (real (cube F) / steps) u origin /\
              forall i, (i < length (equations F))%nat -> residual u i = 0.
  Proof.
    unfold has_root. rewrite !andb_true_iff, forallb_forall.
    intros [[[Cube%real_le Centre] Around] Contracts]. rewrite real_0 in Cube.
    assert (Radius : real (cube F) / steps * steps = real (cube F)) by (field; lra).
    destruct (fixed_point step (real (cube F) / steps)) as (u & Inside & Fixed).
    - intros i. unfold step. destruct (Nat.ltb_spec i (length (equations F))); [|cbv [origin]; nra].
      destruct (andb_prop _ _ (Contracts i ltac:(apply in_seq; lia))) as [Small%real_le _].
      pose proof (jet_of_described _ _ _ _ (nth i (equations F) Zero)
        (variables_described _ Centre))
        as Described.
      apply (describes_range _ _ _ _ origin), reach_sound, abs_le in Described.
      + rewrite real_mul, real_2 in Small. fold steps (residual origin i) in Described.
        change (origin i) with 0. nra.
      + intros k. rewrite real_0. lra.
    - intros d u v Hu Hv Near i. pose proof (Near O). unfold step.
      destruct (Nat.ltb_spec i (length (equations F))); [|lra].
      destruct (andb_prop _ _ (Contracts i ltac:(apply in_seq; lia))) as [_ Flat%real_le].
      pose proof (jet_of_described _ _ _ _ (nth i (equations F) Zero)
        (variables_described _ Around))
        as Described.
      destruct (opp_described _ _ _ _ Described u v Hu Hv) as [_ Change].
      pose proof (spans_add _ _ _ _ _ _ _ (unit_spans i _) Change eq_refl) as Moves.
      apply (spans_bound _ _ _ _ _ Near), abs_le in Moves.
      rewrite real_mul, real_2, real_up, real_1 in Flat.
      fold steps (residual u i) (residual v i) in Moves, Flat.
      apply (Rmult_le_compat_r d) in Flat; [|lra]. split; apply Rmult_le_reg_r with steps; lra.
    - exists u. split; auto. intros i Hi%Nat.ltb_lt. specialize (Fixed i).
      unfold step in Fixed. rewrite Hi in Fixed. lra.
  Qed.

  Lemma eval_in_unknowns u e : eval (point u) (in_unknowns e) = eval (value_at unknown_values u) e.
  Proof.
    induction e; cbn [in_unknowns eval]; try congruence.
    assert (Length : length unknown_values = length (unknowns F)) by apply length_of_map.
    destruct (Nat.ltb_spec (N.to_nat k) (length (unknowns F))); unfold point, value_at; cbn [eval].
    - now rewrite app_nth1 by lia.
    - now rewrite nth_overflow by lia.
  Qed.

  Lemma definitions_vanish u pairs : forall before,
    (forall q, In q pairs -> eval (value_at unknown_values u) (snd q) <> 0) ->
    point u = value_at (before ++ map quotient_value pairs) u ->
    Forall (fun e => eval (point u) e = 0) (definitions (length before) pairs).
  Proof.
    induction pairs as [|[above below] pairs IH]; intros before Nonzero Point; constructor.
    - cbn [eval]. rewrite !eval_in_unknowns, Point. unfold value_at at 2.
      rewrite Nat2N.id. cbn [map]. rewrite nth_middle. unfold quotient_value. cbn [fst snd].
      field. apply (Nonzero (above, below)). now left.
    - rewrite <- (last_length before (quotient_value (above, below))).
      apply IH; [auto using in_cons|now rewrite <- app_assoc].
  Qed.

  Theorem root_exists :
    has_root = true ->
    exists root, (forall k, contains (bits F) (box k) (root k)) /\
                 Forall (fun e => eval root e = 0) zeros.
  Proof.
    intros Checked. destruct (residuals_vanish Checked) as (u & Inside & Solved).
    unfold has_root in Checked. rewrite !andb_true_iff in Checked.
    destruct Checked as [[_ Apart] _].
    exists (point u). split; [|apply Forall_app; split].
    - intros k. exact (describes_range _ _ _ _ u (variables_described _ Apart k) Inside).
    - replace (length (unknowns F)) with (length unknown_values) by apply length_of_map.
      apply definitions_vanish; auto. intros q Listed.
      apply (avoids_zero_sound (bits F) _ _ (proj1 (forallb_forall _ _) Apart q Listed)).
      exact (describes_range _ _ _ _ u (part_described _ (snd q)) Inside).
    - apply Forall_nth. intros i default Hi. rewrite (nth_indep _ _ Zero Hi). now apply Solved.
  Qed.
End System.
